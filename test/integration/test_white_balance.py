# SPDX-License-Identifier: LGPL-2.1-or-later
"""White balance with the shipped tunings, as cam shows it."""

import re

import numpy as np
import pytest
import yaml
from PIL import Image

from harness import COLOUR, draw_scene, pixels

SMALL = "lz0p3821"


def chart_grey(parcam, frames=3):
    """Of the chart's background, below the slanted edge."""
    return pixels(parcam.cam("frame.ppm", "--metadata", frames=frames), (40, 30))[20:23, 35:38].mean(axis=(0, 1))


def cast(colour):
    return np.ptp(colour) / colour.mean()


@pytest.mark.parametrize("sensor", COLOUR)
@pytest.mark.parametrize("kelvin", [1900, 10000])
def test_grey_is_grey_under_the_rarest_lights(parcam, sensor, kelvin):
    parcam.board(sensor, {"temperature": kelvin})
    assert cast(chart_grey(parcam)) < 0.08
    assert int(parcam.metadata("ColourTemperature")) == pytest.approx(kelvin, rel=0.08)


@pytest.mark.parametrize("red, blue", [(0.85, 0.85), (1.15, 1.15), (0.85, 1.15)])
def test_grey_is_grey_on_a_chip_that_nobody_has_tuned(parcam, red, blue):
    parcam.board(SMALL, {"red_response": red, "blue_response": blue})
    assert cast(chart_grey(parcam)) < 0.06


def test_the_first_frame_has_the_settled_colour(parcam):
    parcam.board(SMALL, {"lux": 30, "temperature": 2800})
    first, settled = chart_grey(parcam, frames=1), chart_grey(parcam, frames=30)
    assert first / first[1] == pytest.approx(settled / settled[1], abs=0.04)


def test_pale_blue_has_no_cliff(parcam):
    Image.new("RGB", (64, 48), (170, 200, 235)).save(parcam.folder / "blue.png")
    mireds = []
    for kelvin in (5000, 5200, 5400, 9000):
        parcam.board(SMALL, {"scene": "blue.png", "temperature": kelvin})
        parcam.cam("frame.ppm", "--metadata", frames=3)
        mireds.append(1e6 / int(parcam.metadata("ColourTemperature")))

    assert np.ptp(mireds[:3]) < 25 and mireds[3] < mireds[2]


def test_the_logged_curve_is_this_chips_and_can_be_saved(parcam):
    (parcam.folder / "film").mkdir()
    for frame in range(48):
        draw_scene().rotate(60 * (frame // 8), fillcolor=(60, 60, 60)).save(parcam.folder / "film" / f"{frame}.ppm")

    chip = {"red_response": 1.15, "blue_response": 1.15}
    parcam.board(SMALL, {**chip, "scene": "film"})
    parcam.env["LIBCAMERA_LOG_LEVELS"] = "ParcamAwb:INFO"
    parcam.cam("frame.ppm", frames=48)
    [line] = re.findall(r"tuning file: (awb: .*})", parcam.last.stderr)

    # docs/simulator.md has the usual chip's white.
    [white] = [point for point in yaml.safe_load(line)["awb"]["curve"] if point["kelvin"] == 3200]
    assert (white["red"], white["blue"]) == pytest.approx((0.85 * 1.15, 0.48 * 1.15), rel=0.03)

    (parcam.folder / "my.yaml").write_text(line)
    parcam.board(SMALL, chip, tuning="my.yaml")
    assert cast(chart_grey(parcam)) < 0.06


@pytest.mark.parametrize("sensor, kelvin", [(SMALL, 2800), (SMALL, 6500), ("imx322", 4000)])
def test_the_shipped_tuning_gives_grey_with_no_ir_cut(parcam, sensor, kelvin):
    parcam.board(sensor, {"ir_cut": False, "temperature": kelvin}, tuning="no-ir-cut")
    assert cast(chart_grey(parcam)) < 0.06


def test_only_the_simulators_pictures_get_its_lens_shading(parcam):
    def corner_over_middle(dng):
        parcam("develop", dng, "-o", "out.ppm")
        green = pixels(parcam.folder / "out.ppm", (11, 9))[..., 1]
        return green[0, 0] / green[4, 5]

    parcam.board(SMALL, {"scene": "flat"})
    parcam("record", "clip", "--board", "board.yaml", "--frames", 1)
    [simulated] = (parcam.folder / "clip").glob("*.dng")
    (parcam.folder / "real.dng").write_bytes(simulated.read_bytes().replace(b"parcam simulator", b"another camera  "))

    assert corner_over_middle(simulated) == pytest.approx(1, abs=0.03)
    assert corner_over_middle("real.dng") < 0.9
