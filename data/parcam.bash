# SPDX-License-Identifier: LGPL-2.1-or-later
# Bash completion for parcam. The words come from its own --help.
# shellcheck shell=bash

_parcam() {
	local current=${COMP_WORDS[COMP_CWORD]} command=("${COMP_WORDS[0]}") help words i

	_parcam_subcommands() {
		sed -n '/^subcommands:/I,/^$/s/^  \([a-z][a-z-]*\).*/\1/p' <<<"$help"
	}

	help=$("${command[@]}" --help 2>/dev/null)
	for ((i = 1; i < COMP_CWORD; i++)); do
		if [ "${COMP_WORDS[i]}" = -- ]; then
			((i + 1 < COMP_CWORD)) || mapfile -t COMPREPLY < <(compgen -c -- "$current")
			return 0
		elif _parcam_subcommands | grep -qxFe "${COMP_WORDS[i]}"; then
			command+=("${COMP_WORDS[i]}")
			help=$("${command[@]}" --help 2>/dev/null)
		fi
	done

	case $current in
	-*) words=$(grep -E '^ +-' <<<"$help" | grep -oE -- '--[a-z][a-z-]*' | sort -u) ;;
	*) words=$(_parcam_subcommands) ;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

# Where nothing is offered, the shell completes file names.
complete -o default -F _parcam parcam
