# SPDX-License-Identifier: LGPL-2.1-or-later
"""The capture back end on vivid, the kernel's own test driver."""

import re

import numpy as np
import pytest

import boards

WIDTH, HEIGHT = 320, 180
# Full colour bars, from white to black.
BARS = {"R": [1, 1, 0, 0, 1, 1, 0, 0], "G": [1, 1, 1, 1, 0, 0, 0, 0], "B": [1, 0, 1, 0, 1, 0, 1, 0]}


@pytest.mark.parametrize("order, bits, fourcc, planar", [("GRBG", 8, "GRBG", 1), ("RGGB", 12, "RG12", 2),
                                                         ("mono", 8, "GREY", 2), ("mono", 10, "Y10 ", 1)])
def test_colour_bars_arrive(guest, order, bits, fourcc, planar):
    outcome = guest.run(boards.make("imx322"), f"""
        for module in /modules/vivid/*; do insmod $module 2>/dev/null || true; done
        insmod /modules/vivid.ko node_types=1 num_inputs=1 input_types=0 multiplanar={planar} vid_cap_nr=9
        trap 'rmmod vivid' EXIT
        v4l2-ctl -d 9 -c test_pattern=1,osd_text_mode=2
        bench-grab /dev/video9 {WIDTH} {HEIGHT} {bits} {order} >frames
        v4l2-ctl -d 9 -V --stream-mmap --stream-count=1 --stream-to=reference
    """).checked()
    assert f"'{fourcc}'" in outcome.output
    assert re.findall(r"frame (\d+)", outcome.output) == list("012345")

    sample = np.uint16 if bits > 8 else np.uint8
    frames = np.fromfile(outcome.folder / "frames", sample).reshape(6, HEIGHT, WIDTH)
    assert (frames == np.fromfile(outcome.folder / "reference", sample).reshape(HEIGHT, WIDTH)).all()

    centres = np.arange(WIDTH // 16, WIDTH, WIDTH // 8)
    if order == "mono":
        assert (np.diff(frames[-1, 0, centres].astype(int)) < 0).all()
    else:
        for place, colour in enumerate(order):
            assert list(frames[-1, place // 2, centres + place % 2] >> (bits - 1)) == BARS[colour]
