# SPDX-License-Identifier: LGPL-2.1-or-later
# What utils/dev needs from the system: Debian packages and libcamera's source.
# shellcheck shell=bash

: "${root:?the top of the source tree}"

die() {
	echo "utils/dev: $*" >&2
	exit 1
}

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "run this as root, then try again: $*"
	fi
}

# A compiler takes up to a gigabyte, and small boards have few. JOBS overrides this.
build_jobs() {
	[ -z "${JOBS:-}" ] || { echo "$JOBS" && return; }
	awk -v cores="$(nproc)" '/^MemTotal/ {
		jobs = int($2 / 900000)
		print (jobs < 1 ? 1 : jobs > cores ? cores : jobs)
	}' /proc/meminfo
}

# Installs what is missing from the named lists in utils/packages/.
install_packages() {
	if ! command -v apt-get >/dev/null; then
		echo "utils/dev: not Debian; expecting the equivalents of the packages in utils/packages/" >&2
		return
	fi

	# A package that Debian 12 has may only be provided by another in Debian 13.
	local installed list package note missing=()
	installed=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
		sed -n 's/^installed //p' | tr -s ', ' '\n')

	for list in "$@"; do
		while read -r package note; do
			case $package in '' | '#'*) continue ;; esac
			[[ $note != *'Debian 12 only'* ]] || grep -q '^12' /etc/debian_version || continue
			grep -qxF "$package" <<<"$installed" || missing+=("$package")
		done <"$root/utils/packages/$list"
	done
	[ ${#missing[@]} != 0 ] || return 0

	echo "Installing ${missing[*]}"
	# One unreachable repository need not stop the installation.
	as_root apt-get update || true
	as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
		-o DPkg::Lock::Timeout=600 "${missing[@]}"
}

# The Debian mirrors of this machine's own apt set-up.
debian_mirrors() {
	# shellcheck disable=SC2016 # The variables are apt's.
	apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -v security | awk '!seen[$0]++'
}

# Downloads the newest 0.7.x of one suite into a folder, leaving the system's apt lists alone.
download_libcamera() {
	local folder=$1 mirror=$2 suite=$3 version
	local apt=(-o "Dir::Etc::sourcelist=$folder/sources.list" -o Dir::Etc::sourceparts=-
		-o "Dir::State::lists=$folder/lists" -o "Dir::Cache=$folder/cache" -o "APT::Sandbox::User=$(id -un)")

	mkdir -p "$folder/lists/partial" "$folder/cache"
	echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" \
		>"$folder/sources.list"
	apt-get "${apt[@]}" update || return

	version=$(apt-cache "${apt[@]}" showsrc libcamera | sed -n 's/^Version: \(0\.7\..*\)/\1/p' | sort -V | tail -n 1)
	[ -n "$version" ] && (cd "$folder" && apt-get "${apt[@]}" source --download-only "libcamera=$version")
}

# Unpacks libcamera's release, without Debian's patches, into subprojects/.
fetch_libcamera() {
	local target=$root/subprojects/libcamera folder mirror suite
	[ ! -f "$target/meson.build" ] || return 0
	command -v apt-get >/dev/null || return 0

	[ -n "$(apt-get indextargets)" ] || as_root apt-get update || true
	folder=$(mktemp -d)
	for suite in sid forky; do
		for mirror in $(debian_mirrors); do
			download_libcamera "$folder" "$mirror" "$suite" || continue

			rm -rf "$target.new"
			mkdir -p "$target.new"
			tar -xf "$folder"/libcamera_*.orig.tar.?z -C "$target.new" --strip-components=1 --no-same-owner
			# Without this, libcamera would take parcam's git history for its own version.
			basename "$folder"/libcamera_*.dsc | sed 's/^libcamera_\([0-9.]*\).*/\1/' >"$target.new/.tarball-version"
			mv -T "$target.new" "$target"
			rm -rf "$folder"
			return
		done
	done

	rm -rf "$folder"
	echo "utils/dev: no Debian mirror offers libcamera 0.7; meson will try subprojects/libcamera.wrap" >&2
}
