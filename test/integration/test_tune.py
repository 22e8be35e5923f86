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
from dng import BLACK as BLACK_TAG, ISO, SHORT, read_samples, read_tags, write_dng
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


def scores(output, name):
    """CIEDE2000 with the base, tuned and unseen; then AWB's error likewise."""
    [line] = re.findall(rf"^((?: +[\d.-]+){{6}})  {re.escape(name)}$", output, re.M)
    return [None if word == "-" else float(word) for word in line.split()]


def point(tuning, kelvin):
    return next((item["red"], 1, item["blue"]) for item in tuning["awb"]["curve"] if item["kelvin"] == kelvin)


@pytest.mark.parametrize("sensor, seed", [(sensor, seed) for seed, sensor in enumerate(SENSORS, 21)])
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
    assert "flare" not in tuning and "Chart_3000K.raw, DARK.RAW, desk.raw and 1 more: each has no header" in result.stdout


def test_a_missing_temperature_is_estimated_from_the_base(parcam):
    curve = [{"kelvin": kelvin, "red": red, "blue": blue} for kelvin, (red, _, blue) in WHITES.items()]
    (parcam.folder / "base.yaml").write_text(yaml.safe_dump({"version": 1, "awb": {"curve": curve}}))
    shoot(parcam, "desk.raw", chart(), kelvin=3000)

    output = tune(parcam, "--base", "base.yaml", "--corners", CORNERS).stdout
    assert int(re.search(r"estimated at (\d+) K", output)[1]) == pytest.approx(3000, abs=60)
    assert load(parcam)["black_level"]["level"] * 1023 == pytest.approx(BLACK, abs=1.5)


def test_a_misleading_scene_counts_against_awb_alone(parcam):
    scene = chart()
    scene[(scene == 0.18).all(axis=2)] = (0.25, 0.3, 0.37)
    shot = shoot(parcam, "chart_3000k.raw", scene, kelvin=3000)
    shoot(parcam, "dark.raw", 0)

    output = tune(parcam, "--force").stdout
    _, colour, unseen, _, balance, _ = scores(output, shot.name)
    assert colour < 0.8 and balance > 3 and unseen is None and "leaves a cast" in output
    assert "known_lights" not in load(parcam)["awb"]

    red, _, blue = WHITES[3000]
    parcam("develop", shot, *LAYOUT, "--tuning", "out.yaml", "--gains", f"{1 / red},{1 / blue}", "-o", "out.ppm")
    corners = np.array(CORNERS.split(","), dtype=int).reshape(4, 2)
    assert mean_error(parcam.folder / "out.ppm", corners) == pytest.approx(colour, abs=0.15)


def test_known_lights_of_a_base_stay(parcam):
    (parcam.folder / "base.yaml").write_text("version: 1\nawb: { known_lights: [{ kelvin: 3000, reach: 30 }] }\n")
    shoot(parcam, "chart_3000k.raw", chart(), kelvin=3000)
    tune(parcam, "--base", "base.yaml")
    assert load(parcam)["awb"]["known_lights"] == [{"kelvin": 3000, "reach": 30}] and "curve" in load(parcam)["awb"]


def test_unseen_is_the_score_of_a_tuning_made_without_that_chart(parcam):
    shoot(parcam, "dark.raw", 0)
    shoot(parcam, "chart_3000k.raw", chart(), kelvin=3000)
    parcam("tune", "shots", *LAYOUT, "-o", "warm.yaml")
    shot = shoot(parcam, "chart_6000k.raw", chart() @ [[0.9, 0.1, 0], [0.1, 0.9, 0.1], [0, 0, 0.9]])

    _, tuned, unseen, *_ = scores(tune(parcam).stdout, shot.name)
    parcam("develop", shot, *LAYOUT, "--tuning", "warm.yaml", "--gains", f"2,{1 / 0.7}", "--ev", "-0.5", "-o", "out.ppm")
    assert tuned + 1 < unseen == pytest.approx(mean_error(parcam.folder / "out.ppm", np.array(CORNERS.split(","), dtype=int).reshape(4, 2)), abs=0.2)


def test_flare_is_fitted_apart_from_the_matrix(parcam):
    shoot(parcam, "dark.raw", 0)
    for kelvin in WHITES:
        shoot(parcam, f"chart_{kelvin}k.raw", chart() + 0.08 * chart().mean(axis=(0, 1)), kelvin=kelvin)
    tune(parcam)

    assert load(parcam)["flare"]["share"] == pytest.approx(0.08 / 1.08, abs=0.005)
    for item in load(parcam)["ccm"]["matrices"]:
        assert item["matrix"] == pytest.approx(np.linalg.inv(MIXING).ravel(), abs=0.03)


def add_flare(path, share):
    samples, black = read_samples(path), float(read_tags(path)[50714])
    dither = np.random.default_rng(0).random(samples[::2, ::2].shape)
    for plane in (samples[y::2, x::2] for y in (0, 1) for x in (0, 1)):
        plane[:] = np.minimum(plane + share * (plane.mean() - black) + dither, read_tags(path)[50717])
    samples.flush()


@pytest.mark.parametrize("sensor, seed, flare", [("imx322", 31, 0.02), ("lz0p3816", 32, 0.02), ("lz0p3821", 33, 0.02),
                                                 ("lz0p3821", 34, 0.1)])
def test_flare_and_one_shot_in_mixed_light_leave_an_unseen_chart_true(parcam, sensor, seed, flare):
    hidden = {"randomise": True, "seed": seed}
    parcam.board(sensor, hidden)
    capture = ["tune", "capture", "--board", "board.yaml", "--frames", "1"]
    parcam(*capture, "shots", "--temperature", "5000", "--only", "dark,flat")
    parcam(*capture, "shots", "--temperature", "2800,3400,4200,5000,6500", "--only", "chart")
    parcam(*capture, "unseen", "--temperature", "3900", "--only", "chart")
    charts, [unseen] = (sorted((parcam.folder / name).glob("chart*")) for name in ("shots", "unseen"))

    # Light adds up, so this is a lamp on the left and a window on the right.
    lamp, mixed, window = (read_samples(charts[i]) for i in (0, 2, 4))
    share = np.clip(np.linspace(-0.5, 1.5, mixed.shape[1]), 0, 1)
    mixed[:] = (lamp * (1 - share) + window * share).round()
    mixed.flush()
    for path in [*charts, unseen]:
        add_flare(path, flare)

    output = parcam("tune", "shots", "-o", "out.yaml", "--base", DATA / "uncalibrated.yaml").stdout
    parcam("develop", unseen, "--tuning", "out.yaml", "-o", "out.ppm")
    error = mean_error(parcam.folder / "out.ppm", simulated_corners(SIZES[sensor]))
    print(f"{sensor}: flare {flare} found as {load(parcam).get('flare')}, CIEDE2000 {error:.2f}")

    assert re.findall(r"(\S+): disagrees with the rest", output) == [charts[2].name]
    assert error < 2


@pytest.mark.parametrize("fault, words", [("glare", "glare"), ("tint", "greener"), ("label", "redder")])
def test_a_shot_that_disagrees_is_named_and_left_out(parcam, fault, words):
    shoot(parcam, "dark.raw", 0)
    for name, kelvin in [("3000k_1", 3000), ("3000k_2", 3000), ("6000k_1", 6000), ("6000k_2", 6000)]:
        shoot(parcam, f"chart_{name}.raw", chart(), kelvin=kelvin)
    tune(parcam)
    clean = load(parcam)

    y, x = np.indices((HEIGHT, WIDTH))
    glare = 0.15 * np.exp(-((x - 130) ** 2 + (y - 90) ** 2) / 50 ** 2)[..., None]
    scene = {"glare": chart() + glare, "tint": chart() * [0.6, 1, 0.6], "label": chart()}[fault]
    shoot(parcam, "chart_6000k_3.raw", scene, kelvin=3000 if fault == "label" else 6000)

    assert re.search(f"chart_6000k_3.raw: disagrees with the rest, and was left out.*{words}", tune(parcam).stdout)
    assert [load(parcam)[name] for name in ("awb", "ccm")] == [clean["awb"], clean["ccm"]]


def test_a_section_that_does_worse_than_the_base_is_not_written(parcam):
    y, x = np.indices((HEIGHT, WIDTH))
    shoot(parcam, "dark.raw", 0)
    shoot(parcam, "flat.raw", 0.6 / (1 + ((x - 160) ** 2 + (y - 120) ** 2) / 300 ** 2)[..., None])
    parcam("tune", "shots", *LAYOUT, "-o", "base.yaml")
    assert "shading stays as the base has it" in tune(parcam, "--base", "base.yaml", "--grid", "3x3").stdout
    assert load(parcam)["shading"] == load(parcam, "base.yaml")["shading"]

    # Two shots that err in opposite ways: each one's matrix is wrong for the other.
    (parcam.folder / "shots" / "flat.raw").unlink()
    true = {"matrices": [{"kelvin": 5000, "matrix": np.linalg.inv(MIXING).ravel().round(4).tolist()}]}
    (parcam.folder / "base.yaml").write_text(yaml.safe_dump({"version": 1, "ccm": true}))
    for number, saturation in enumerate([0.9, 1.05]):
        grey = chart().mean(axis=2, keepdims=True)
        shoot(parcam, f"chart_6000k_{number}.raw", grey + saturation * (chart() - grey))

    assert "ccm stays as the base has it" in tune(parcam, "--base", "base.yaml").stdout and load(parcam)["ccm"] == true
    tune(parcam, "--base", "base.yaml", "--force")
    assert load(parcam)["ccm"] != true


def test_picamera2s_darks_keep_their_gains(parcam):
    for iso, black in [(141, 58.3), (423, 66), (1277, 91)]:
        samples = np.random.default_rng(iso).normal(black, iso / 100, (HEIGHT, WIDTH)).round()
        write_dng(parcam.folder / f"dark_{iso}.dng", samples, tags={ISO: (SHORT, [iso])})

    assert "no ISO" not in parcam("tune", ".", "-o", "out.yaml").stdout
    assert load(parcam)["black_level"]["level"] * 1023 == pytest.approx(58.3, abs=0.05)

    write_dng(parcam.folder / "dark_1277.dng", samples, tags={ISO: None})
    assert "warning: dark_1277.dng: gives no ISO" in parcam("tune", ".", "-o", "out.yaml").stdout


def test_samples_that_were_shifted_up_to_16_bits_tune_the_same(parcam):
    # So little noise that few samples leave their code.
    samples = np.random.default_rng(0).normal(14, 0.15, (HEIGHT, WIDTH)).round().astype(int)
    for bits, layout in [(8, "picamera2"), (16, "rpicam")]:
        write_dng(parcam.folder / f"dark{bits}.dng", samples << bits - 8, bits, layout, tags={BLACK_TAG: (SHORT, [14 << bits - 8])})
        parcam("tune", f"dark{bits}.dng", "-o", f"{bits}.yaml")

    assert load(parcam, "16.yaml") == load(parcam, "8.yaml") and load(parcam, "8.yaml")["defects"]["pixels"] == []
    parcam("tune", ".", "-o", "both.yaml")


@pytest.mark.parametrize("column, level", [(WIDTH - 1, 400), (7, 150)])
def test_a_bright_column_is_named_and_mapped(parcam, column, level):
    samples = np.memmap(shoot(parcam, "dark.raw", 0), "<u2", shape=(HEIGHT, WIDTH))
    samples[:, column] = level
    samples.flush()

    assert f"dark.raw: column {column} is" in tune(parcam).stdout
    assert load(parcam)["defects"]["pixels"] == [[column, y] for y in range(HEIGHT)]
    assert np.delete(load(parcam)["columns"]["offsets"], column) * 1023 == pytest.approx(np.delete(COLUMNS - COLUMNS.mean(), column), abs=0.5)


def test_a_section_that_no_camera_takes_is_left_out(parcam):
    random = np.random.default_rng(0)
    (random.normal(60, 1, (32, 4200)) + random.normal(0, 2, 4200)).round().astype("<u2").tofile(parcam.folder / "dark_4200x32_R10.raw")

    assert "columns is left out" in parcam("tune", ".", "-o", "out.yaml").stdout
    assert "black_level" in load(parcam) and "columns" not in load(parcam)


@pytest.mark.parametrize("name", ["chart.raw", "desk.raw"])
@pytest.mark.parametrize("order", ["GRBG", "GBRG", "BGGR"])
def test_a_wrong_bayer_order_is_corrected_by_name(parcam, name, order):
    shoot(parcam, name, chart())
    result = parcam("tune", "shots", *LAYOUT[2:], "--format", f"S{order}10", "-o", "out.yaml", check=False)
    assert result.returncode == 1 and f"{name}: is read as {order}, but its chart's colours fit RGGB" in result.stderr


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
    inherited = yaml.safe_load((DATA / "uncalibrated.yaml").read_text())["ccm"]
    assert load(parcam) == {**base, "base": "none", "ccm": inherited, "source": "A: #1\n",
                            "black_level": {"level": level, "white_level": 0.9}}
    assert (parcam.folder / "out.yaml").read_text().startswith("# Mine\n")


def test_tuning_again_keeps_hand_edits_and_a_short_source(parcam):
    path = parcam.folder / "out.yaml"
    path.write_text("# Mine\nsource: By hand.\n\n# Brighter\nagc:\n  target: 0.25 # for snow\n"
                    "black_level: { level: 0.2, white_level: 0.9 }\n")
    shoot(parcam, "dark.raw", 0)
    tune(parcam)

    first = path.read_text()
    assert first.startswith("# Mine\n") and load(parcam)["agc"] == {"target": 0.25}
    assert load(parcam)["black_level"] == {"level": pytest.approx(BLACK / 1023, rel=0.01), "white_level": 0.9}
    assert "# Brighter\n# target: 0.25 # for snow\nagc:" in first
    for options in [[], ["--base", "out.yaml"]]:
        tune(parcam, *options)
        assert path.read_text() == first

    tune(parcam, "--keep", "columns")
    assert load(parcam)["source"].endswith("From earlier shots: columns. The rest is from a tuning that says: By hand.\n")


@pytest.mark.parametrize("text, message", [("agc: { tagret: 0.25 }", "tagret"), ("sensor: imx322", "is for the imx322")])
def test_an_output_whose_keys_cannot_be_kept_is_not_replaced(parcam, text, message):
    (parcam.folder / "out.yaml").write_text(text)
    parcam("tune", "capture", "shots", "--sim", "-c", "sim/vvl1070", "--only", "dark", "--frames", 1)
    result = parcam("tune", "shots", "-o", "out.yaml", check=False)
    assert message in result.stderr and "--base" in result.stderr and (parcam.folder / "out.yaml").read_text() == text


@pytest.mark.parametrize("darkest", [0.02, 0.18])
def test_develop_estimates_black_as_tune_does(parcam, darkest):
    path = shoot(parcam, "chart_6000k.raw", np.where(chart() == 0.02, darkest, chart()))
    tune(parcam)
    guess = float(re.search(r"black is guessed at ([\d.]+)", parcam("develop", path, *LAYOUT, "-o", "out.ppm").stderr)[1])
    assert guess == pytest.approx(load(parcam)["black_level"]["level"] * 1023, abs=0.06)
    assert guess == pytest.approx(BLACK, abs=1.5)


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


def test_each_subcommand_has_its_own_example(parcam):
    for name in ["capture", "check", "import", "measure"]:
        assert "parcam tune shots" not in parcam("tune", name, "--help").stdout


@pytest.mark.parametrize("source", ["a\u2028b", "a\u2029b", "a\x85b", "a\x7fb", "\n a\rb", "a\udca0b"])
def test_any_source_stays_text(parcam, source):
    shoot(parcam, "dark.raw", 0)
    tune(parcam, "--source", source)
    assert load(parcam)["source"] == ("a\ufffdb\n" if "\udca0" in source else "a b\n")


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
