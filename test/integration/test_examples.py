# SPDX-License-Identifier: LGPL-2.1-or-later
"""The examples. utils/dev check-package runs the Python one, with Debian's bindings."""

import socket
import subprocess
from pathlib import Path

from PIL import Image

from harness import likeness

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
TO_RGB = "! video/x-raw,format=RGB ! filesink location=frames.rgb"


def decoded_frames(folder):
    """Counts the frames in frames.rgb, and leaves the last as last.png."""
    data, size = (folder / "frames.rgb").read_bytes(), 640 * 480 * 3
    Image.frombytes("RGB", (640, 480), data[-size:]).save(folder / "last.png")
    return len(data) / size


def test_the_cpp_application(parcam, scene):
    program = parcam.build / "examples/capture"
    parcam.board("lz0p3821", {"scene": "scene.png"})
    parcam.run(program, "test", "frame.ppm")
    assert min(likeness(parcam.folder / "frame.ppm", scene)) > 0.9

    result = parcam.run(program, "absent", "frame.ppm", check=False)
    assert result.returncode == 1 and "absent" in result.stderr


def test_recording(parcam, scene):
    parcam.board("lz0p3816", {"scene": "scene.png"})
    parcam.run(EXAMPLES / "record.sh", "test", "my film.mkv", 10)

    parcam.run("gst-launch-1.0", "filesrc", "location=my film.mkv",
               *f"! matroskademux ! jpegdec ! videoconvert {TO_RGB}".split())
    assert decoded_frames(parcam.folder) == 10
    assert min(likeness(parcam.folder / "last.png", scene)) > 0.9


def test_rtp_on_loopback(parcam, scene):
    parcam.board("lz0p3816", {"scene": "scene.png", "pace": "realtime"})
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = str(probe.getsockname()[1])

    options = {"cwd": parcam.folder, "env": parcam.env}
    receiver = subprocess.Popen([EXAMPLES / "rtp-receive.sh", port, *f"identity eos-after=11 {TO_RGB}".split()], **options)
    sender = subprocess.Popen([parcam.build / "parcam", "run", "--board", "board.yaml", "--",
                               EXAMPLES / "rtp-send.sh", "test", port], **options)
    try:
        assert receiver.wait(timeout=120) == 0
    finally:
        for process in sender, receiver:
            process.kill()
            process.wait()

    assert decoded_frames(parcam.folder) == 10
    assert min(likeness(parcam.folder / "last.png", scene)) > 0.9


def draw_ean8(digits, path):
    """By the symbology's tables: the right half's patterns are the left's, inverted."""
    left = "0001101 0011001 0010011 0111101 0100011 0110001 0101111 0111011 0110111 0001011".split()
    halves = ["".join(left[int(digit)] for digit in half) for half in (digits[:4], digits[4:])]
    bars = f"{'0' * 12}101{halves[0]}01010{halves[1].translate(str.maketrans('01', '10'))}101{'0' * 12}"
    row = Image.frombytes("L", (len(bars), 1), bytes(30 if bar == "1" else 220 for bar in bars))
    row.resize((len(bars) * 8, 596), Image.NEAREST).convert("RGB").save(path)


def test_a_barcode_in_the_dark_is_read_on_each_edge(parcam):
    draw_ean8("96385074", parcam.folder / "label.png")
    parcam.board("adcs1121", {"scene": "label.png", "lux": 0}, trigger="pin", strobe={})
    assert parcam.run(EXAMPLES / "barcode.py", "test", 352, 288, 6).stdout.splitlines()[2:] == ["EAN8 96385074"] * 4
