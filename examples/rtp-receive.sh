#!/bin/sh
# SPDX-License-Identifier: LGPL-2.1-or-later
# Shows what rtp-send.sh sends: rtp-receive.sh [PORT [SINK ...]]
port=${1:-5004}
if [ $# -gt 1 ]; then shift; else set -- autovideosink; fi

exec gst-launch-1.0 udpsrc address=127.0.0.1 port="$port" \
	caps=application/x-rtp,media=video,encoding-name=JPEG,clock-rate=90000 \
	! rtpjitterbuffer ! rtpjpegdepay ! jpegdec ! videoconvert ! "$@"
