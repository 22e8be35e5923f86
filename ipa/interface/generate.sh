#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later
# Runs libcamera's IPC generator on an interface from outside its tree.
# Usage: generate.sh LIBCAMERA_SOURCE OUTPUT_FOLDER [MOJOM]
# Without an interface, it makes the one header of libcamera's core that is never installed.
set -eu

source=$(realpath "$1")
output=$(realpath "$2")
tools=$source/utils/codegen/ipc
folder=include/libcamera/ipa

# The generator finds core.mojom, and names the module, by these paths.
root=$output/mojom
rm -rf "$root"
mkdir -p "$root/$folder" "$root/templates" "$output/libcamera/ipa"
cp "$source/$folder/core.mojom" ${3:+"$3"} "$root/$folder"
cd "$root"

export PYTHONDONTWRITEBYTECODE=1 PYTHONPATH="$source/utils/codegen"
"$tools/generate.py" -o templates precompile
"$tools/parser.py" --input-root . --output-root . --mojoms "$folder"/*.mojom

generate() {
	"$tools/generate.py" generate -g libcamera --bytecode_path templates \
		"--libcamera_generate_$2" "--libcamera_output_path=$output/$1_ipa_$3" \
		"./$folder/$1.mojom-module"

	# The generated code includes its headers as libcamera's own.
	case $3 in
	*.h) ln -sf "../../$1_ipa_$3" "$output/libcamera/ipa/" ;;
	esac
}

if [ $# = 2 ]; then
	generate core core_serializer serializer.h
	exit
fi

generate parcam header interface.h
generate parcam serializer serializer.h
generate parcam proxy_h proxy.h
generate parcam proxy_cpp proxy.cpp
generate parcam proxy_worker proxy_worker.cpp

# The generator leaves an unchanged file alone, and the build does not see the headers change through their links.
touch "$output"/parcam_ipa_*.cpp
