# SPDX-License-Identifier: LGPL-2.1-or-later
# Runs a check in a throwaway Debian root. Sourced by utils/dev.
# shellcheck shell=bash

: "${root:?the top of the source tree}"

# It uses this machine's own mirror, as this machine's apt does.
make_debian_root() {
	local suite=$1 folder=$2 mirror settings
	settings=$(apt-config dump --no-empty Acquire::Check-Valid-Until Acquire::Retries Acquire::http Acquire::https)

	for mirror in $(debian_mirrors); do
		as_root mmdebstrap --variant=apt --include=mount --dpkgopt=force-unsafe-io \
			--aptopt='APT::Install-Recommends "false"' ${settings:+"--aptopt=$settings"} \
			"$suite" "$folder" "deb $mirror $suite main" "deb-src $mirror $suite main" && return
	done
	die "no mirror in this machine's apt set-up offers Debian $suite"
}

# check_in_debian SUITE SCRIPT [FOLDER]: a root in FOLDER is kept, and used again the next time.
check_in_debian() {
	local suite=$1 script=$2 folder
	install_packages package

	if [ -n "${3:-}" ]; then
		folder=$(realpath -m "$3")
	else
		folder=$(mktemp -d /var/tmp/parcam-root.XXXXXX)
		chmod 755 "$folder"
		# shellcheck disable=SC2064 # The variable is gone by the time of the exit.
		trap "as_root rm -rf --one-file-system $folder" EXIT
	fi

	if [ ! -d "$folder/src/parcam" ]; then
		[ -z "$(ls -A "$folder" 2>/dev/null)" ] || die "$folder is not empty; name a new folder"
		make_debian_root "$suite" "$folder"
	fi

	as_root rm -rf "$folder/src/parcam"
	as_root mkdir -p "$folder/src/parcam"
	git -C "$root" ls-files -z --cached --others --exclude-standard |
		tar -c -C "$root" --null --files-from=- --ignore-failed-read |
		as_root tar -x -C "$folder/src/parcam" --no-same-owner

	# The mounts and every process end with the namespaces. This is no chroot, because in one
	# libcamera cannot make the user namespace in which it isolates an IPA module.
	# shellcheck disable=SC2016 # The variables are the inner shell's.
	as_root unshare --fork --kill-child --pid --mount sh -ec '
		mount --bind "$0" "$0"
		cd "$0"
		mount -t proc proc proc
		pivot_root . mnt
		hash -r
		umount --lazy /mnt
		exec env -i HOME=/root PATH=/usr/bin:/usr/sbin "$@"
	' "$folder" JOBS="$(build_jobs)" "/src/parcam/utils/package/$script"
}
