#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later
# Streams Motion JPEG over RTP on loopback, until Ctrl-C: parcam run -- rtp-send.sh CAMERA [PORT]

exec gst-launch-1.0 --quiet libcamerasrc camera-name="${1:?expected CAMERA [PORT]}" \
	! video/x-raw,format=I420,width=640,height=480 \
	! queue ! jpegenc ! rtpjpegpay ! udpsink host=127.0.0.1 bind-address=127.0.0.1 port="${2:-5004}" sync=false
