# SPDX-License-Identifier: LGPL-2.1-or-later
"""parcam doctor on chips that are not as assumed."""

import re

import numpy as np
import pytest
import yaml
from PIL import Image

from harness import draw_scene
from test_board import doctor

TOLERANCES = {"gain_scale": 0.01, "zero_offset_volts": 0.004, "full_scale_volts": 0.01, "row_overhead": 1,
              "sub_row_overhead": 18}


def load(parcam, name):
    return yaml.safe_load((parcam.folder / name).read_text())


def options(parcam, name="board.yaml"):
    return load(parcam, name)["cameras"][0]["options"]


@pytest.mark.parametrize("sensor, receiver, given", [
    ("imx322", "unicam", {}),
    ("lz0p3816", "cfe", {}),
    ("lz0p3821", "sun6i", {}),
    ("adcs1121", "unicam", {"live_writes": True}),
    ("adcs2121", "sun6i", {"live_writes": True}),
    ("vvl1070", "generic", {"gain": "usr"}),
])
def test_write_saves_the_truth_of_a_random_chip(parcam, sensor, receiver, given):
    # Like most of Kodak's photographs, it ends in a black line.
    scene = Image.blend(draw_scene(), Image.new("RGB", (640, 480), (220, 30, 30)), 0.5)
    scene.paste((0, 0, 0), (0, 477, 640, 480))
    scene.save(parcam.folder / "red.png")
    chip = {"assumptions": "random", "seed": 5, "truth": "truth.yaml", "scene": "red.png", "receiver": receiver}
    parcam.board(sensor, chip, options=given)

    assert doctor(parcam, "--red", "--write", "board.yaml") == {}
    assert "  set " in parcam.last.stdout and "  ? " not in parcam.last.stdout
    truth = load(parcam, "truth.yaml")["options"]
    near = {key: pytest.approx(truth[key], abs=tolerance) for key, tolerance in TOLERANCES.items() if key in truth}
    assert options(parcam) == {**given, **truth, **near}

    assert doctor(parcam, "--red") == {}
    assert "violation" not in parcam.last.stderr


@pytest.mark.parametrize("sensor, chip, given, subject, cure", [
    ("lz0p3821", {"extra_shutter_delay": 1}, {}, "shutter delay", "shutter_delay to 2, not 1"),
    ("lz0p3821", {"extra_gain_delay": 1, "lux": 20}, {}, "gain delay", "gain_delay to 1, not 0"),
    ("lz0p3821", {}, {"shutter_delay": 3}, "shutter delay", "shutter_delay to 1, not 3"),
    ("lz0p3821", {"clocks_per_pixel": 2}, {}, "origin", "clocks_per_pixel to 2, not 1"),
    ("lz0p3821", {}, {"first_line": 29}, "origin", "first_line to 31, not 29"),
    ("lz0p3821", {"black_error": 0}, {"zero_offset_volts": 1.1}, "offset law",
     r"zero_offset_volts to 1\.1[45]., not 1.100"),
    ("adcs1121", {"gain_error": -0.2}, {}, "gain law", r"gain_scale to 0\.(79|80)., not 1.000"),
    ("adcs1121", {}, {"row_overhead": 400}, "row time", "row_overhead to 158, not 400"),
    ("adcs1121", {"invalid_frames": 2}, {}, "first frames", "invalid_frames to 2, not 0"),
    ("adcs1121", {"sub_row_overhead": 50}, {}, "sub-row time", r"sub_row_overhead to [56]\d, not 109"),
    ("imx322", {}, {"modes": "720p60-10", "invalid_frames": 3}, "first frames", "invalid_frames to 1, not 3"),
    ("vvl1070", {"extra_shutter_delay": 1}, {}, "shutter delay", "header_delay to 2, not 1"),
    ("vvl1070", {}, {"header_order": "rst_fi"}, "header", "header_order to fi_rst, not rst_fi"),
    ("vvl1070", {}, {"sel_pins": "table", "modes": "160x160-div4"}, "sel pins", "sel_pins to text, not table"),
])
def test_a_wrong_option_fails_alone_and_is_named(parcam, sensor, chip, given, subject, cure):
    parcam.board(sensor, chip, options=given)
    failures = doctor(parcam)
    assert list(failures) == [subject], parcam.last.stdout
    assert re.match("set options." + cure, failures[subject])
    assert "--write" in parcam.last.stderr


@pytest.mark.parametrize("seed", range(1, 5))
def test_dim_light_does_not_bend_the_gain_law_of_an_eight_bit_chip(parcam, seed):
    parcam.board("lz0p3821", {"lux": 15, "seed": seed})
    assert doctor(parcam) == {}
    assert re.search(r"ok +gain law", parcam.last.stdout)


@pytest.mark.parametrize("chip", [{"flicker": {"hz": 100, "depth": 0.5}}, {"flicker": {"hz": 7, "depth": 0.3}},
                                  {"motion": 9}, {"lux": 15}, {"lux": 30000},
                                  {"faults": [{"kind": "lost_frame", "rate": 0.2}]}], ids=str)
@pytest.mark.parametrize("sensor", ["lz0p3821", "adcs1121"])
def test_a_hard_scene_does_not_fail_a_sound_chip(parcam, sensor, chip):
    parcam.board(sensor, chip)
    assert doctor(parcam) == {}


def test_what_frames_cannot_tell_is_said_and_not_written(parcam):
    parcam.board("lz0p3821", {"flicker": {"hz": 7, "depth": 0.3}})
    assert doctor(parcam, "--write", "new.yaml") == {}
    assert "cannot tell red from blue" in parcam.last.stdout
    assert re.search(r"\?  +gain law", parcam.last.stdout) and "gain_scale" not in options(parcam, "new.yaml")


def test_a_camera_that_goes_during_the_measurements_fails(parcam):
    parcam.board("lz0p3821", {"faults": [{"kind": "disappear", "frame": 70}]})
    failures = doctor(parcam)
    assert "gain law" in failures and "frames" not in failures


def test_write_keeps_the_rest_of_the_file(parcam):
    before = ("# My bench\nversion: 1\ncameras:\n"
              "  - id: other\n    sensor: imx322\n    simulate: {}\n"
              "  - id: test   # the small one\n    sensor: vvl1070\n    rotation: 180\n"
              "    simulate: { pace: free, extra_shutter_delay: 1 }\n"
              "    options:\n      header_delay: 0   # a guess\n      pixel_nm: 10000\n")
    (parcam.folder / "board.yaml").write_text(before)

    assert doctor(parcam, "-c", "test", "--write", "board.yaml") == {}
    added = "      sel_pins: text\n      header_order: fi_rst\n      black_level: 16\n"
    assert (parcam.folder / "board.yaml").read_text() == before.replace("header_delay: 0", "header_delay: 2") + added
    assert doctor(parcam, "-c", "test") == {}


def test_write_makes_a_file_for_the_simulated_board(parcam):
    for _ in range(2):
        parcam("doctor", "--sim", "-c", "sim/vvl1070", "--write", "new.yaml")
    assert options(parcam, "new.yaml")["header_delay"] == 1


def test_the_imx322_is_where_its_datasheet_says(parcam):
    parcam.board("imx322")
    assert doctor(parcam, "--write", "board.yaml") == {}
    assert options(parcam).items() >= {"picture_x": 48, "picture_y": 25, "picture_y_720p": 17, "black_y": 5}.items()


@pytest.mark.parametrize("level", [0, 8])
@pytest.mark.parametrize("sensor, edge", [("adcs1121", (0, 0, 30, 480)), ("adcs1121", (0, 0, 50, 480)),
                                          ("adcs1121", (0, 0, 640, 4)), ("adcs2121", (0, 0, 640, 4)),
                                          ("imx322", (0, 0, 20, 480)), ("imx322", (0, 0, 640, 62))], ids=str)
def test_a_dark_edge_is_not_taken_for_the_origin(parcam, sensor, edge, level):
    scene = draw_scene()
    scene.paste((level,) * 3, edge)
    scene.save(parcam.folder / "edge.png")
    parcam.board(sensor, {"scene": "edge.png"}, options={"modes": "1080p30-12"} if sensor == "imx322" else {})

    assert doctor(parcam, "--write", "board.yaml") == {}
    assert re.search(r"\?  +origin +the edges of the view are too dark", parcam.last.stdout), parcam.last.stdout
    assert not {"picture_x", "picture_y", "black_y"} & set(options(parcam))


def test_nothing_is_saved_of_a_camera_that_fails_after_a_correction(parcam):
    parcam.board("lz0p3821", {"faults": [{"kind": "disappear", "frame": 70}]}, options={"first_line": 29})
    before = (parcam.folder / "board.yaml").read_text()
    assert doctor(parcam, "--write", "board.yaml")
    assert "first_line: 31 (was 29)" in parcam.last.stdout and "Nothing is saved" in parcam.last.stdout
    assert (parcam.folder / "board.yaml").read_text() == before


@pytest.mark.parametrize("text, cause", [
    ("version: 1\ncameras: [{ id: porch, sensor: imx322, capture: {} }]\n", "another camera, 'porch'"),
    ("version: 1\ncameras: [{ id: sim/vvl1070, sensor: vvl1070, capture: {} }]\n", "another camera"),
    ("version: 1\nsensor: vvl1070\n", "no board file"),
    ("notes: [\n", "no board file"),
])
def test_write_refuses_to_replace_another_file(parcam, text, cause):
    (parcam.folder / "real.yaml").write_text(text)
    result = parcam("doctor", "--sim", "-c", "sim/vvl1070", "--write", "real.yaml", check=False)
    assert (result.returncode, result.stdout) == (1, "")
    assert "real.yaml" in result.stderr and cause in result.stderr
    assert (parcam.folder / "real.yaml").read_text() == text


def test_nothing_is_written_of_a_camera_that_fails_or_to_a_missing_folder(parcam):
    parcam.board("vvl1070", {"lux": 0})
    assert "exposure" in doctor(parcam, "--write", "new.yaml")
    assert not (parcam.folder / "new.yaml").exists()

    for option in "--write", "--save":
        result = parcam("doctor", "--board", "board.yaml", option, "board.yaml/new", check=False)
        assert (result.returncode, result.stdout) == (1, "")
        assert "board.yaml/new" in result.stderr and option in result.stderr


@pytest.mark.parametrize("sensor, word", [("lz0p3821", "serial"), ("adcs1121", "i2c 55 w")])
def test_save_keeps_whole_rasters_and_the_bus_traffic(parcam, sensor, word):
    given = {"read_ident": False} if "adcs" in sensor else {}
    parcam.board(sensor, {"trace": "trace.log"}, id="../a/b", options=given)
    assert doctor(parcam, "--save", "kept") == {}
    [folder] = (parcam.folder / "kept").iterdir()

    def traffic(path):
        return re.findall(rf"^\S+ ({word} .*)", path.read_text(), re.MULTILINE)

    assert traffic(folder / "bus.log") == traffic(parcam.folder / "trace.log") != []
    assert "gain law" in (folder / "report.txt").read_text()

    # The masked columns ahead of the picture are there too.
    bright = np.asarray(Image.open(sorted(folder.glob("*-bright.pgm"))[0]))
    assert bright[:, :16].max() < 40 < bright[100:200, 100:300].mean()
