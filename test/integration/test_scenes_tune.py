# SPDX-License-Identifier: LGPL-2.1-or-later
"""parcam tune on real captures and photographs, from the folder given with --scenes."""

import numpy as np
import pytest
import yaml

from colour_chart import linear, mean_error
from harness import pixels

# The corner patches' centres, model-labelled from the pictures. The tuner is not told them.
CAPTURES = {
    "Indoor1_2592x1536_8bit_GRBG.raw": [(625, 1180), (1058, 1188), (1058, 1440), (636, 1430)],
    "Outdoor1_2592x1536_8bit_GRBG.raw": [(1648, 683), (1818, 686), (1816, 782), (1646, 779)],
}


@pytest.mark.parametrize("names", [[name] for name in CAPTURES] + [list(CAPTURES)], ids=["indoor", "outdoor", "both"])
def test_real_captures_develop_in_true_colours(parcam, scenes, names):
    parcam("tune", *(scenes / "raw" / name for name in names), "-o", "real.yaml")

    for name in names:
        parcam("develop", scenes / "raw" / name, "--tuning", "real.yaml", "-o", "out.ppm")
        error = mean_error(parcam.folder / "out.ppm", CAPTURES[name])
        print(f"{name}: {error:.2f}")
        assert error < 4

    # Their publisher gives about 12.5.
    assert yaml.safe_load((parcam.folder / "real.yaml").read_text())["black_level"]["level"] * 255 == pytest.approx(12.5, abs=1.5)


def test_photographs_hold_no_chart(parcam, scenes):
    photographs = sorted((scenes / "kodak").glob("*.png"))
    assert photographs

    for photograph in photographs:
        light = linear(pixels(photograph, (768, 512)))
        y, x = np.indices((512, 768))
        (16 + 220 * light[y, x, y % 2 + x % 2]).astype(np.uint8).tofile(parcam.folder / f"{photograph.stem}.raw")

    result = parcam("tune", ".", "--format", "SRGGB8", "--size", "768x512", "-o", "none.yaml", check=False)
    assert result.stderr.count("no chart found") == len(photographs)
