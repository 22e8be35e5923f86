# SPDX-License-Identifier: LGPL-2.1-or-later
"""Photographs and real captures, from the folder given with --scenes."""

import pytest

from harness import COLOUR, SENSORS, likeness, pixels
from hdr import ratios_by_stop, read_exr, responses


@pytest.mark.parametrize("sensor", SENSORS)
def test_photographs_are_recognisable(parcam, scenes, sensor):
    photographs = sorted((scenes / "kodak").glob("*.png"))
    assert photographs

    for photograph in photographs:
        parcam.board(sensor, {"scene": str(photograph)})
        assert likeness(parcam.cam("frame.ppm"), photograph)[0] > 0.9, photograph.name
        if sensor not in COLOUR:
            continue

        (parcam.folder / "light.yaml").write_text("frames:\n- 0: { AwbEnable: false, ColourTemperature: 5000 }\n")
        assert min(likeness(parcam.cam("frame.ppm", "--script=light.yaml"), photograph)) > 0.9, photograph.name

        # With AWB on, and a lens that blurs as real ones do. A perfect one adds colour moire to AWB's error.
        parcam.board(sensor, {"scene": str(photograph), "blur": 0.7})
        assert min(likeness(parcam.cam("frame.ppm"), photograph)) > 0.9, photograph.name


@pytest.mark.parametrize("sensor", SENSORS)
def test_ten_stops_of_real_light_come_through_linearly(parcam, scenes, sensor):
    response = responses(parcam, sensor)
    stops = []

    for scene in sorted((scenes / "hdr").glob("*.exr")):
        light = read_exr(scene, parcam.folder / "tile.exr").clip(0)
        ratios = ratios_by_stop(parcam, sensor, scene, light, response)
        assert ratios == pytest.approx(dict.fromkeys(ratios, 1), abs=0.02), scene.name
        stops.append(max(ratios) - min(ratios))

    assert max(stops) >= 10


@pytest.mark.parametrize("name, x, y", [("Indoor1", 727, 1420), ("Outdoor1", 1690, 777)])
def test_real_captures_develop_with_the_charts_grey_near_grey(parcam, scenes, name, x, y):
    [capture] = (scenes / "raw").glob(f"{name}_*.raw")
    parcam("develop", capture, "-o", "out.ppm")

    picture = pixels(parcam.folder / "out.ppm")
    assert 70 < picture[..., 1].mean() < 150 and picture.std() > 30

    grey = picture[y - 4:y + 4, x - 4:x + 4].mean(axis=(0, 1))
    assert abs(grey - grey.mean()).max() < 25
