#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later
# Records Motion JPEG: parcam run -- record.sh CAMERA FILE.mkv [FRAMES]
# Without a count it goes on until Ctrl-C, which closes the file properly.
usage="expected CAMERA FILE.mkv [FRAMES]"

# identity drops the buffer that it ends on.
exec gst-launch-1.0 --quiet --eos-on-shutdown libcamerasrc camera-name="${1:?$usage}" \
	! video/x-raw,format=I420,width=640,height=480 \
	! identity eos-after=$((${3:--2} + 1)) \
	! queue ! jpegenc ! matroskamux ! filesink location="${2:?$usage}"
