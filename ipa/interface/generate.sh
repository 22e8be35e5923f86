#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later
# Runs libcamera's IPC generator on an interface from outside its tree.
# Usage: generate.sh LIBCAMERA_SOURCE MOJOM OUTPUT_FOLDER
set -eu

source=$(realpath "$1")
output=$(realpath "$3")
tools=$source/utils/codegen/ipc
folder=include/libcamera/ipa

# The generator finds core.mojom, and names the module, by these paths.
root=$output/mojom
rm -rf "$root"
mkdir -p "$root/$folder" "$root/templates" "$output/libcamera/ipa"
cp "$source/$folder/core.mojom" "$2" "$root/$folder"
cd "$root"

export PYTHONDONTWRITEBYTECODE=1 PYTHONPATH="$source/utils/codegen"
"$tools/generate.py" -o templates precompile
"$tools/parser.py" --input-root . --output-root . --mojoms "$folder/core.mojom" "$folder/parcam.mojom"

generate() {
	"$tools/generate.py" generate -g libcamera --bytecode_path templates \
		"--libcamera_generate_$1" "--libcamera_output_path=$output/parcam_ipa_$2" \
		"./$folder/parcam.mojom-module"
}

generate header interface.h
generate serializer serializer.h
generate proxy_h proxy.h
generate proxy_cpp proxy.cpp
generate proxy_worker proxy_worker.cpp

# The generated code includes its headers as libcamera's own.
for header in interface serializer proxy; do
	ln -sf "../../parcam_ipa_$header.h" "$output/libcamera/ipa/"
done
