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

# qemu-user lacks clone3, by which libcamera starts an isolated IPA module, and only Debian can
# sign one. For this check alone, a stand-in for IPAManager::isSignatureValid() keeps it in-process.
echo 'int _ZNK9libcamera10IPAManager16isSignatureValidEPNS_9IPAModuleE(void) { return 1; }' |
	aarch64-linux-gnu-gcc -shared -o signed.so -x c -

step "Debian's cam under qemu-user"
find_sensors qemu-aarch64 /usr/bin/parcam
for sensor in "${sensors[@]}"; do
	echo "{version: 1, cameras: [{id: test, sensor: $sensor, simulate: {pace: free}}]}" >board.yaml
	LD_PRELOAD=$PWD/signed.so qemu-aarch64 /usr/bin/parcam run --board board.yaml -- qemu-aarch64 /usr/bin/cam \
		-c test -s role=still,pixelformat=BGR888 --capture=10 --file="$sensor.ppm" >/dev/null
	expect_chart "$sensor.ppm"
done

echo "parcam works on arm64."
