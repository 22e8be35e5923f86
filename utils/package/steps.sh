# SPDX-License-Identifier: LGPL-2.1-or-later
# What the checks inside a throwaway root share.
# shellcheck shell=bash

[ "$0" -ef "/src/parcam/utils/package/${0##*/}" ] || {
	echo "This changes the system that it runs in. Start it through utils/dev." >&2
	exit 2
}

export DEBIAN_FRONTEND=noninteractive LIBCAMERA_LOG_LEVELS=WARN

# find_sensors COMMAND...: sets "sensors" to those that this parcam command can simulate.
find_sensors() {
	mapfile -t sensors < <("$@" list --sim | sed -n 's|^sim/\([^:]*\):.*|\1|p')
	[ ${#sensors[@]} != 0 ]
}

step() {
	echo "=== $*"
}

# build_packages ARCHITECTURE KINDS: builds as docs/install.md says, and leaves the packages in /src.
build_packages() {
	local architecture=$1 kinds=$2

	step "Building the packages for $architecture"
	cd /src || exit
	rm -rf ./*.deb libcamera-*/
	apt-get update
	apt-get install -y ccache
	[ "$architecture" = "$(dpkg --print-architecture)" ] || apt-get install -y "crossbuild-essential-$architecture"
	apt-get build-dep -y --host-architecture "$architecture" ./parcam
	apt-get source libcamera
	update-ccache-symlinks

	cd parcam || exit
	# debhelper empties HOME.
	CCACHE_DIR=/root/.cache/ccache PATH=/usr/lib/ccache:$PATH LIBCAMERA_SOURCE=$(echo /src/libcamera-*/) \
		DEB_BUILD_OPTIONS="noautodbgsym nocheck" DEB_CXXFLAGS_STRIP=-g \
		dpkg-buildpackage --build="$kinds" --no-sign --host-arch "$architecture" --jobs="$JOBS"

	# What follows has the packages alone.
	cd /src || exit
	rm -rf parcam/obj-* libcamera-*/
}

# The simulator's default scene is a chart: neither dark, nor burnt out, nor flat.
expect_chart() {
	python3 - "$1" <<-'END'
		import statistics, sys
		magic, size, peak, samples = open(sys.argv[1], "rb").read().split(b"\n", 3)
		width, height = map(int, size.split())
		assert len(samples) == width * height * 3, "the picture is cut short"
		mean, spread = statistics.fmean(samples[::7]), statistics.pstdev(samples[::7])
		print(f"{sys.argv[1]}: {width}x{height}, mean {mean:.0f}, deviation {spread:.0f}")
		assert 60 < mean < 190 and spread > 20, "this is not the chart"
	END
}
