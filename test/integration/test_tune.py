# SPDX-License-Identifier: LGPL-2.1-or-later
"""parcam tune, on simulated cameras with hidden parameters and on raw files made here."""

import base64
import io
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

from colour_chart import SRGB, linear, mean_error, simulated_corners
from harness import COLOUR, SENSORS, SIZES

DATA = Path(__file__).parents[2] / "ipa" / "data"

# A sensor made of numbers, in 10-bit codes.
WIDTH, HEIGHT, BLACK, READ_NOISE, SHOT_NOISE = 320, 240, 50.3, 1.5, 0.08
MIXING = np.array([[0.75, 0.2, 0.05], [0.15, 0.7, 0.15], [0.05, 0.3, 0.65]])
WHITES = {3000: (0.8, 1, 0.4), 6000: (0.5, 1, 0.7)}
COLUMNS = np.random.default_rng(0).normal(0, 1.2, WIDTH)
CORNERS = "85,75,235,75,235,165,85,165"
LAYOUT = ["--format", "SRGGB10", "--size", f"{WIDTH}x{HEIGHT}"]


def chart():
    scene = np.full((HEIGHT, WIDTH, 3), 0.18)
    scene[55:185, 65:255] = 0.02
    for i, colour in enumerate(linear(SRGB)):
        x, y = 85 + 30 * (i % 6), 75 + 30 * (i // 6)
        scene[y - 12:y + 12, x - 12:x + 12] = colour
    return scene


def shoot(parcam, name, scene, exposure=800, kelvin=6000):
    y, x = np.indices((HEIGHT, WIDTH))
    light = (np.broadcast_to(scene, (HEIGHT, WIDTH, 3)) @ MIXING.T * WHITES[kelvin] * exposure)[y, x, y % 2 + x % 2]
    noise = np.random.default_rng(list(name.encode())).normal(0, np.sqrt(READ_NOISE ** 2 + SHOT_NOISE * light))
    path = parcam.folder / "shots" / name
    path.parent.mkdir(exist_ok=True)
    (BLACK + COLUMNS + light + noise).round().clip(0, 1023).astype("<u2").tofile(path)
    return path


def tune(parcam, *options, **keywords):
    return parcam("tune", "shots", *LAYOUT, "-o", "out.yaml", *options, **keywords)


def load(parcam, name="out.yaml"):
    return yaml.safe_load((parcam.folder / name).read_text())


def point(tuning, kelvin):
    return next((item["red"], 1, item["blue"]) for item in tuning["awb"]["curve"] if item["kelvin"] == kelvin)


@pytest.mark.parametrize("sensor, seed", list(zip(SENSORS, range(21, 27))))
def test_a_hidden_camera_is_recovered(parcam, sensor, seed):
    hidden = {"randomise": True, "seed": seed, "defects": 1 if sensor == "imx322" else 8}
    parcam.board(sensor, {**hidden, "truth": "truth.yaml"})
    parcam("tune", "capture", "shots", "--board", "board.yaml", "--temperature", "2800,6500", "--frames", "2")
    parcam("tune", "shots", "-o", "out.yaml", "--base", DATA / "uncalibrated.yaml")
    tuning, truth = load(parcam), load(parcam, "truth.yaml")

    black = abs(tuning["black_level"]["level"] * truth["max_code"] - truth["black_level"])
    shading = max(abs(np.divide(table[colour], truth["shading"][colour]) - 1).max()
                  for table in tuning["shading"]["tables"] for colour in table if colour != "kelvin")
    found, defects = set(map(tuple, tuning["defects"]["pixels"])), {(d["x"], d["y"]) for d in truth["defects"]}

    # Under a light that the tuner has not seen.
    parcam.board(sensor, {**hidden, "temperature": 4000, "lux": 900}, tuning="out.yaml")
    colour = mean_error(parcam.cam("frame.ppm", frames=12), simulated_corners(SIZES[sensor])) if sensor in COLOUR else 0
    parcam.board(sensor, {**hidden, "temperature": 4000, "lux": 900, "scene": "flat"}, tuning="out.yaml")
    parcam.cam("frame.ppm", "--metadata")
    print(f"{sensor}: black {black:.2f}, shading {shading:.2%}, defects {len(found & defects)} of {len(defects)} "
          f"and {len(found - defects)} false, CIEDE2000 {colour:.2f}, lux {parcam.metadata('Lux')}")

    assert black < 1
    assert shading < 0.02
    assert len(found & defects) >= 0.99 * len(defects) > 0 and len(found - defects) <= 1
    assert colour < 2.5
    assert float(parcam.metadata("Lux")) == pytest.approx(900, rel=0.1)


def test_headerless_shots_give_the_sensors_numbers(parcam):
    shoot(parcam, "DARK.RAW", 0)
    shoot(parcam, "flat.raw", 0.6)
    shoot(parcam, "Chart_3000K.raw", chart(), kelvin=3000)
    shoot(parcam, "desk.raw", chart())
    result = tune(parcam, "--temperature", "desk.raw=6000")
    tuning = load(parcam)

    assert "Looking for the chart in desk.raw" in result.stderr
    assert tuning["black_level"]["level"] * 1023 == pytest.approx(BLACK + COLUMNS.mean(), abs=0.1)
    assert np.array(tuning["columns"]["offsets"]) * 1023 == pytest.approx(COLUMNS - COLUMNS.mean(), abs=0.5)
    assert tuning["defects"]["pixels"] == []
    assert tuning["noise"]["shot"] * 1023 == pytest.approx(SHOT_NOISE, rel=0.1)
    assert tuning["noise"]["read"] * 1023 == pytest.approx(READ_NOISE, rel=0.1)
    for kelvin, white in WHITES.items():
        assert point(tuning, kelvin) == pytest.approx(white, rel=0.01)
    for item in tuning["ccm"]["matrices"]:
        assert item["matrix"] == pytest.approx(np.linalg.inv(MIXING).ravel(), abs=0.03)
    assert "valid" in parcam("tune", "check", "out.yaml").stdout


def test_a_missing_temperature_is_estimated_from_the_base(parcam):
    curve = [{"kelvin": kelvin, "red": red, "blue": blue} for kelvin, (red, _, blue) in WHITES.items()]
    (parcam.folder / "base.yaml").write_text(yaml.safe_dump({"version": 1, "awb": {"curve": curve}}))
    shoot(parcam, "desk.raw", chart(), kelvin=3000)

    output = tune(parcam, "--base", "base.yaml", "--corners", CORNERS).stdout
    assert int(re.search(r"estimated at (\d+) K", output)[1]) == pytest.approx(3000, abs=60)
    assert load(parcam)["black_level"]["level"] * 1023 == pytest.approx(BLACK, abs=1.5)


def test_white_balance_learns_a_light_that_the_scene_hides(parcam):
    scene = chart()
    scene[(scene == 0.18).all(axis=2)] = (0.25, 0.3, 0.37)
    shot = shoot(parcam, "chart_3000k.raw", scene, kelvin=3000)

    assert "misleads white balance" in tune(parcam).stdout
    parcam("develop", shot, *LAYOUT, "--tuning", "out.yaml", "-o", "out.ppm")
    assert mean_error(parcam.folder / "out.ppm", np.array(CORNERS.split(","), dtype=int).reshape(4, 2)) < 1.5


def test_the_rest_of_the_base_stays_whole(parcam):
    base = {"version": 1, "black_level": {"level": 0.2, "white_level": 0.9}, "lux": {"full_scale": 3.5},
            "agc": {"metering_modes": {"custom": [[1, 2], [3, 4]]},
                    "exposure_modes": {"custom": {"stages": [{"exposure_us": 100, "gain": 2}]}}},
            "awb": {"enabled": False, "curve": [{"kelvin": 4000, "red": 0.5, "blue": 0.6}]},
            "defects": {"pixels": [[x, 1] for x in range(60)]}, "tone": {"curve": [[0, 0], [0.5, 0.6], [1, 1]]}}
    (parcam.folder / "out.yaml").write_text("# Mine\n" + yaml.safe_dump(base))
    shoot(parcam, "dark.raw", 0)
    tune(parcam, "--base", "out.yaml", "--keep", "defects,columns", "--source", "A: #1")

    level = pytest.approx(BLACK / 1023, rel=0.01)
    assert load(parcam) == {**base, "source": "A: #1\n", "black_level": {"level": level, "white_level": 0.9}}
    assert (parcam.folder / "out.yaml").read_text().startswith("# Mine\n")


@pytest.mark.parametrize("name, scene, exposure, cause", [
    ("chart_5000k.raw", chart(), 2500, "clipped"),
    ("chart_5000k.raw", chart(), 40000, "clipped"),
    ("chart_5000k.raw", chart(), 30, "too dark"),
    ("chart_5000k.raw", chart(), 0, "too dark"),
    ("chart_5000k.raw", 0.4, 800, "no chart found"),
    ("flat_5000k.raw", 1, 1500, "clipped"),
    ("flat_5000k.raw", 1, 20, "too dark"),
    ("flat_5000k.raw", chart(), 800, "not flat"),
    ("dark_2.raw", chart(), 800, "not dark"),
])
def test_a_bad_shot_is_named_and_the_old_tuning_kept(parcam, name, scene, exposure, cause):
    (parcam.folder / "out.yaml").write_text("version: 1\n")
    shoot(parcam, "dark.raw", 0)
    shoot(parcam, name, scene, exposure)

    result = tune(parcam, check=False)
    assert result.returncode == 1 and re.search(f"shots/{name}: .*{cause}", result.stderr)
    assert (parcam.folder / "out.yaml").read_text() == "version: 1\n"


def test_all_damaged_and_odd_files_are_named_at_once(parcam):
    parcam.board("lz0p3821")
    whole = parcam.cam("chart_1.dng", "--stream=role=raw").read_bytes()
    (parcam.folder / "chart_2.dng").write_bytes(whole)
    (parcam.folder / "chart_cut.dng").write_bytes(whole[:len(whole) // 2])
    (parcam.folder / "dark_64x48_8bit_GRBG.raw").write_bytes(bytes(64 * 48))
    (parcam.folder / "flat_352x288_8bit_GRBG.raw").write_bytes(bytes(1000))

    message = parcam("tune", ".", "-o", "out.yaml", check=False).stderr
    assert re.search(r"chart_cut.dng: truncated", message)
    assert re.search(r"dark_64x48_8bit_GRBG.raw: is 64x48.*chart_1.dng is 352x288", message)
    assert re.search(r"flat_352x288_8bit_GRBG.raw: .*truncated", message)
    assert "mean CIEDE2000" in parcam("tune", "chart_1.dng", "-o", "out.yaml").stdout


@pytest.mark.parametrize("options, message", [
    (["--temperature", "hot"], "--temperature 'hot' is not allowed"),
    (["--lux", "other.raw=5"], "no shot is named 'other.raw'"),
    (["--corners", "1,2,3"], "--corners '1,2,3' is not allowed"),
    (["--corners", "5,5,60,5,60,45,5,45"], "chart_3000k.raw: no chart lies within --corners"),
    (["--grid", "1x1"], "--grid '1x1' is not allowed"),
    (["--base", "none.yaml"], "none.yaml"),
    (["--report", "shots/chart_3000k.raw"], "is one of the shots"),
    (["--report", "none/report.html"], "none/report.html: cannot be written"),
    (["--temperature", "chart_6000k.raw=2000"], "should be bluer"),
])
def test_a_bad_option_is_explained(parcam, options, message):
    for kelvin in WHITES:
        shoot(parcam, f"chart_{kelvin}k.raw", chart(), kelvin=kelvin)

    assert message in tune(parcam, *options, check=False).stderr
    assert not (parcam.folder / "out.yaml").exists()


def test_check_names_the_line_and_key(parcam):
    (parcam.folder / "my.yaml").write_text("version: 1\nawb:\n  max_tint: 7\n")
    result = parcam("tune", "check", "my.yaml", check=False)
    assert result.returncode == 1 and "my.yaml:3: awb.max_tint" in result.stderr


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_the_report_stands_alone_and_keeps_names_as_text(parcam):
    names = ["chart <img src=x onerror=alert(1)> &amp; \"'.raw", "wall <script>.raw"]
    shoot(parcam, names[0], chart())
    shoot(parcam, names[1], 0.5)
    shoot(parcam, "dark.raw", 0)
    shoot(parcam, "flat.raw", 0.6)
    tune(parcam, "--report", "report.html")
    page = Page(parcam.folder / "report.html")

    assert all(name in page.text for name in names) and not {"img", "script"} & set(page.tags)
    assert page.tags.count("polygon") == 24
    assert all(words in page.text for words in ["left out", "Lens shading", "Noise", "Before", "After"])
    assert len(page.links) == 3
    for link in page.links:
        Image.open(io.BytesIO(base64.b64decode(link.removeprefix("data:image/jpeg;base64,"), validate=True))).load()


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_shipped_tuning_says_where_it_comes_from(sensor):
    tuning = yaml.safe_load((DATA / f"{sensor}.yaml").read_text())
    assert all(words in tuning["source"] for words in ["datasheet", "model", "Nothing here was measured on silicon"])
    assert {"lux", "noise", "shading"} <= set(tuning) and not {"defects", "columns"} & set(tuning)
