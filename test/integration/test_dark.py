# SPDX-License-Identifier: LGPL-2.1-or-later
"""Pictures with little light or none, from simulated cameras with their default settings."""

import numpy as np
import pytest
import yaml
from PIL import Image

from harness import SENSORS, SIZES, pixels

COLOUR = ["imx322", "lz0p3816", "lz0p3821"]


def picture(parcam, sensor, frames=16, controls=None, **simulate):
    parcam.board(sensor, {"scene": "flat", **simulate})
    (parcam.folder / "script.yaml").write_text(yaml.safe_dump({"frames": [{0: controls or {"Sharpness": 1.0}}]}))
    return pixels(parcam.cam("last.ppm", "--script=script.yaml", "-s", "pixelformat=BGR888", frames=frames))


def by_hand(seconds, gain):
    time = seconds * 1000000
    return {"AeEnable": False, "ExposureTime": time, "AnalogueGain": gain, "FrameDurationLimits": [time, 2 * time]}


def draw(parcam, grey):
    Image.fromarray(grey.astype(np.uint8)).save(parcam.folder / "drawn.png")
    return "drawn.png"


def stripes(plane, width=1):
    """The deviation of groups of columns from their neighbours."""
    columns = plane.mean(axis=0).reshape(-1, width).mean(axis=1)
    return np.diff(columns, 2).std() / np.sqrt(6)


@pytest.mark.parametrize("sensor, lens", [*((sensor, {}) for sensor in COLOUR), ("imx322", {"aperture": 2})])
@pytest.mark.parametrize("lux", [0.03, 0.1, 0.3])
def test_a_dim_grey_has_no_cast(parcam, sensor, lens, lux):
    assert np.ptp(picture(parcam, sensor, 10, lux=lux, **lens).mean(axis=(0, 1))) < 6


@pytest.mark.parametrize("sensor", SENSORS)
def test_no_light_is_black(parcam, sensor):
    assert picture(parcam, sensor, lux=0).mean(axis=(0, 1)).max() < 5


@pytest.mark.parametrize("sensor, seconds", [("imx322", 30), ("adcs1121", 4)])
def test_a_long_exposure_under_the_cap_is_black(parcam, sensor, seconds):
    assert picture(parcam, sensor, 1, by_hand(seconds, 32.0), lux=0).mean(axis=(0, 1)).max() < 5


def test_a_coloured_lamp_in_the_dark_keeps_its_colour(parcam):
    scene = np.zeros((288, 352, 3))
    scene[130:150, 160:180] = [255, 0, 0]
    got = picture(parcam, "lz0p3821", controls={"ColourTemperature": 5000}, scene=draw(parcam, scene), lux=1)
    red, green, blue = got[135:145, 165:175].mean(axis=(0, 1))
    assert red > 2 * max(green, blue)


@pytest.mark.parametrize("sensor, dim, dark", [("imx322", 0.5, 0.05), ("lz0p3816", 3, 0.3), ("lz0p3821", 3, 0.3)])
def test_colour_fades_as_the_noise_overtakes_it(parcam, sensor, dim, dark):
    def saturation(lux):
        got = picture(parcam, sensor, 8, scene="chart", lux=lux)
        cells = pixels(Image.fromarray(got.astype(np.uint8)), (40, 30))
        return np.ptp(cells, axis=2).mean() / cells.mean()

    full = saturation(400)
    assert saturation(dim) > 0.8 * full
    assert saturation(dark) < 0.1 * full


def test_dark_current_adds_little_grain(parcam):
    controls = {"AeExposureMode": 2, "FrameDurationLimits": [33333, 60000000]}
    assert picture(parcam, "imx322", 10, controls, lux=0.02, aperture=2)[..., 1].std() < 2


@pytest.mark.parametrize("sensor, lux", [("lz0p3821", 1), ("adcs1121", 1), ("vvl1070", 10)])
def test_columns_are_learnt_with_no_tuning(parcam, sensor, lux):
    learnt = picture(parcam, sensor, 30, lux=lux)

    (parcam.folder / "fixed.yaml").write_text("version: 1\ncolumns: { dynamic: false }\n")
    parcam.board(sensor, {"scene": "flat", "lux": lux}, tuning="fixed.yaml")
    fixed = pixels(parcam.cam("last.ppm", "-s", "pixelformat=BGR888", frames=30))
    assert stripes(learnt[..., 1]) < stripes(fixed[..., 1]) / 2


@pytest.mark.parametrize("sensor, lux", [("lz0p3821", 2), ("adcs1121", 1), ("vvl1070", 10)])
def test_a_still_scenes_lines_and_edges_are_not_learnt_as_columns(parcam, sensor, lux):
    """A line and an edge from top to bottom, and a fainter line over a third of the height."""
    width, height = SIZES[sensor]
    scene = np.full((height, width), 118)
    scene[:, 40:42] = 190
    scene[:, 120:] = 170
    scene[:height // 3, 80:82] = 135
    got = picture(parcam, sensor, 40, scene=draw(parcam, scene), lux=lux, defects=0)[..., 1]

    # The same exposure and the same denoise, on a chip with no offsets and nothing learnt.
    (parcam.folder / "fixed.yaml").write_text("version: 1\ncolumns: { enabled: false }\n")
    parcam.board(sensor, {"scene": "drawn.png", "lux": lux, "defects": 0, "noise": 0}, tuning="fixed.yaml")
    fixed = pixels(parcam.cam("last.ppm", "-s", "pixelformat=BGR888", frames=40))[..., 1]

    def contrasts(plane):
        top, rest = plane[:height // 3], plane[height // 2:]
        return np.array([plane[:, 40:42].mean() - plane[:, 30:38].mean(),
                         plane[:, 120:123].mean() - plane[:, 117:120].mean(),
                         top[:, 80:82].mean() - rest[:, 80:82].mean()])

    assert min(contrasts(got) / contrasts(fixed)) > 0.85
    assert abs(got[height // 2:, 80:82].mean() - got[height // 2:, 70:92].mean()) < 2


def test_half_a_lux_shows_no_coloured_columns_specks_or_blobs(parcam):
    wall = picture(parcam, "imx322", 60, lux=0.5, aperture=2)
    magenta = (wall[..., 0] + wall[..., 2]) / 2 - wall[..., 1]
    assert stripes(magenta, 16) < 1.5

    assert (np.abs(wall[..., 1] - np.median(wall[..., 1])) > 35).sum() < 200
    blocks = wall.reshape(135, 8, 240, 8, 3).mean(axis=(1, 3))
    assert np.abs(blocks - np.median(blocks, axis=(0, 1))).max() < 30


@pytest.mark.parametrize("sensor, blur, ground, mark",
                         [("adcs1121", 0.4, 170, 20), ("adcs1121", 0.5, 60, 200), ("lz0p3821", 0.5, 60, 200)])
def test_dots_and_stars_are_not_mended(parcam, sensor, blur, ground, mark):
    scene = np.full((288, 352), ground)
    scene[20:280:15, 20:340:15] = mark

    def contrast(mode):
        got = picture(parcam, sensor, 8, {"NoiseReductionMode": mode}, scene=draw(parcam, scene), blur=blur, defects=0)
        return got[20:270:15, 20:330:15].mean() - got[27:277:15, 27:337:15].mean()

    off = contrast(0)
    assert off / (mark - ground) > 0.3 and contrast(1) / off > 0.8
