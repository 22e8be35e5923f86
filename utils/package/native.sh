#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Inside a throwaway root: builds and installs the packages, and uses them with Debian's programs.
set -euo pipefail

# shellcheck source=utils/package/steps.sh
. "$(dirname "$0")/steps.sh"

architecture=$(dpkg --print-architecture)
examples=/usr/share/doc/libparcam-dev/examples

as_user() {
	setpriv --reuid=nobody --regid=nogroup --clear-groups env HOME="$PWD" timeout 300 "$@"
}

build_packages "$architecture" any,all

step "Installing them"
apt-get install -y --reinstall ./*.deb
apt-get install -y libcamera-tools gstreamer1.0-{libcamera,plugins-base,plugins-good,tools} \
	gstreamer1.0-pipewire libspa-0.2-libcamera pipewire wireplumber dbus-daemon libcamera-v4l2 \
	python3-libcamera "linux-headers-$architecture" udev
cd "$(mktemp -d)"
chown nobody .

step "Debian's cam"
find_sensors parcam
for sensor in "${sensors[@]}"; do
	as_user parcam run --sim -- cam -c "sim/$sensor" -s role=still,pixelformat=BGR888 \
		--capture=20 --file="$sensor.ppm" >/dev/null
	expect_chart "$sensor.ppm"
done

step "Debian's libcamerasrc"
as_user parcam run --sim -- $examples/record.sh sim/lz0p3816 film.mkv 20
as_user gst-launch-1.0 -q filesrc location=film.mkv ! matroskademux ! jpegdec ! videoconvert \
	! video/x-raw,format=RGB ! multifilesink location=film.rgb
printf 'P6\n640 480\n255\n' | cat - film.rgb >film.ppm
expect_chart film.ppm

step "Debian's Python bindings"
as_user parcam run --sim -- python3 $examples/capture.py sim/lz0p3821 python.ppm
expect_chart python.ppm

step "An application linked through pkg-config"
read -ra flags < <(pkgconf --cflags --libs parcam)
g++ -std=c++20 -Wl,--as-needed -o capture $examples/capture.cpp "${flags[@]}"
as_user env PARCAM_SIM=1 ./capture sim/lz0p3821 linked.ppm
expect_chart linked.ppm

step "Debian's PipeWire and WirePlumber"
mkdir -p /etc/parcam
echo "{version: 1, cameras: [{id: test, sensor: lz0p3821, simulate: {}}]}" >/etc/parcam/board.yaml
as_user dbus-run-session /src/parcam/utils/package/pipewire.sh pipewire.rgb
printf 'P6\n640 480\n255\n' | cat - pipewire.rgb >pipewire.ppm
expect_chart pipewire.ppm
rm -r /etc/parcam

step "Debian's libcamerify"
rm -f /dev/video256
mknod /dev/video256 c 81 256
gcc -o grab /src/parcam/utils/package/grab.c
as_user parcam run --sim -- libcamerify ./grab /dev/video256 >v4l2.ppm
expect_chart v4l2.ppm

step "The kernel module, the udev rules and the group"
dkms autoinstall -k "$(basename "$(dirname /usr/lib/modules/*/build)")"
dkms status parcam | grep ': installed'
udevadm verify /usr/lib/udev/rules.d/70-parcam.rules
getent group parcam
grep '^@parcam - rtprio' /etc/security/limits.d/10-parcam.conf

step "Removing the packages"
apt-get purge -y libparcam0 libparcam-dev parcam-tools parcam-dkms
[ -z "$(find /usr /var/lib/dkms -name '*parcam*' -print -quit)" ]

echo "The packages work."
