#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints the barcodes in each triggered frame, with ZBar: parcam run -- barcode.py CAMERA WIDTH HEIGHT [FRAMES]

With `trigger: pin` in the board file, the requests wait in the camera, and each edge on the pin gives one line.
"""

import itertools
import signal
import subprocess
import sys

import zbar  # type: ignore


def scan(camera: str, width: int, height: int, frames: int | None) -> int:
    # GStreamer rounds each row up to four bytes.
    stride = (width + 3) // 4 * 4
    command = ["gst-launch-1.0", "-q", "libcamerasrc", f"camera-name={camera}",
               "!", f"video/x-raw,format=GRAY8,width={width},height={height}", "!", "fdsink", "sync=false"]
    scanner = zbar.ImageScanner()

    with subprocess.Popen(command, stdout=subprocess.PIPE) as source:
        assert source.stdout
        try:
            for _ in itertools.islice(itertools.count(), frames):
                pixels = source.stdout.read(stride * height)
                if len(pixels) < stride * height:
                    return 1

                image = zbar.Image(stride, height, "Y800", pixels)
                scanner.scan(image)
                print(", ".join(f"{symbol.type} {symbol.data}" for symbol in image) or "no barcode", flush=True)
        finally:
            # The closed pipe ends the stream at the next frame, but there may be no further edge.
            source.stdout.close()
            source.send_signal(signal.SIGINT)
    return 0


if __name__ == "__main__":
    if len(sys.argv) not in (4, 5) or not all(number.isdigit() for number in sys.argv[2:]):
        sys.exit("Usage: barcode.py CAMERA WIDTH HEIGHT [FRAMES]")
    sys.exit(scan(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]) if sys.argv[4:] else None))
