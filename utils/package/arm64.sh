#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Inside a throwaway root: cross-builds the packages, and captures with Debian's arm64 cam.
set -euo pipefail

# shellcheck source=utils/package/steps.sh
. "$(dirname "$0")/steps.sh"

dpkg --add-architecture arm64
build_packages arm64 any

step "Installing them"
apt-get install -y --reinstall ./libparcam0_*_arm64.deb ./parcam-tools_*_arm64.deb
apt-get install -y libcamera-tools:arm64 qemu-user
cd "$(mktemp -d)"

# The kernel is not told about qemu, so libcamera starts the IPA's worker through a script.
mkdir worker
printf '#!/bin/sh\nexec qemu-aarch64 /usr/libexec/parcam/parcam_ipa_proxy "$@"\n' >worker/parcam_ipa_proxy
chmod +x worker/parcam_ipa_proxy

step "Debian's cam under qemu-user"
for sensor in imx322 adcs1121 adcs2121 lz0p3816 lz0p3821 vvl1070; do
	echo "{version: 1, cameras: [{id: test, sensor: $sensor, simulate: {pace: free}}]}" >board.yaml
	timeout 900 qemu-aarch64 /usr/bin/parcam run --board board.yaml -- \
		qemu-aarch64 -E "LIBCAMERA_IPA_PROXY_PATH=$PWD/worker:/usr/libexec/parcam" \
		/usr/bin/cam -c test -s role=still,pixelformat=BGR888 --capture=10 --file="$sensor.ppm" >/dev/null
	expect_chart "$sensor.ppm"
done

echo "parcam works on arm64."
