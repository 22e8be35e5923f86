#!/bin/bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# Inside a throwaway root: builds a clone as the README says, installs it, and deletes the clone.
set -euo pipefail

# shellcheck source=utils/package/steps.sh
. "$(dirname "$0")/steps.sh"

prefix=/opt/parcam

step "Cloning by URL"
apt-get update
apt-get install -y git
rm -rf /src/clone $prefix
git -C /src/parcam init -q
git -C /src/parcam add -A
git -C /src/parcam -c user.name=parcam -c user.email=parcam@parcam.invalid commit -qm "The tree under test"
git clone -q file:///src/parcam /src/clone
cd /src/clone

step "The demo"
utils/dev demo
expect_chart build/demo.ppm

step "Installing in $prefix"
meson configure build --prefix=$prefix
utils/dev build
meson install -C build --no-rebuild --quiet
cd "$(mktemp -d)"
rm -rf /src/clone

step "The installation alone"
find_sensors $prefix/bin/parcam
for sensor in "${sensors[@]}"; do
	$prefix/bin/parcam run --sim -- cam -c "sim/$sensor" -s role=still,pixelformat=BGR888 \
		--capture=20 --file="$sensor.ppm" >/dev/null
	expect_chart "$sensor.ppm"
done

echo "The installation works."
