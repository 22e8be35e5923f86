# SPDX-License-Identifier: LGPL-2.1-or-later
"""Photographs and real captures, from the folder given with --scenes."""

import pytest

from harness import COLOUR, SENSORS, likeness, pixels


@pytest.mark.parametrize("sensor", SENSORS)
def test_photographs_are_recognisable(parcam, scenes, sensor):
    photographs = sorted((scenes / "kodak").glob("*.png"))
    assert photographs

    for photograph in photographs:
        parcam.board(sensor, {"scene": str(photograph)})
        luma, red, blue = likeness(parcam.cam("frame.ppm"), photograph)
        assert luma > 0.9, photograph.name
        assert sensor not in COLOUR or min(red, blue) > 0.8, photograph.name


def test_real_captures_develop_to_a_full_range_with_no_cast(parcam, scenes):
    captures = sorted((scenes / "raw").glob("*.raw"))
    assert captures

    for capture in captures:
        parcam("develop", capture, "-o", "out.ppm")
        picture = pixels(parcam.folder / "out.ppm")
        means = picture.mean(axis=(0, 1))
        assert 70 < means[1] < 150 and picture.std() > 30, capture.name
        assert abs(means - means[1]).max() < 25, capture.name
