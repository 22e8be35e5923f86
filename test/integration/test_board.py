# SPDX-License-Identifier: LGPL-2.1-or-later
"""Real boards' files, and the tools for bringing one up."""

import re
from pathlib import Path

import pytest
import yaml
from PIL import Image

from harness import SENSORS

BOARDS = sorted((Path(__file__).parents[2] / "boards").glob("*.yaml"))


def real_board(parcam, sensor, **keys):
    camera = {"id": "test", "sensor": sensor, "capture": {"video": "absent"}, **keys}
    (parcam.folder / "board.yaml").write_text(yaml.safe_dump({"version": 1, "cameras": [camera]}))


def doctor(parcam, *options):
    """Returns the failures by their subjects."""
    result = parcam("doctor", "--board", "board.yaml", *options, check=False)
    failures = dict(re.findall(r"FAIL  (.{13}) (.*)", result.stdout))
    assert result.returncode == (1 if failures else 0), result.stderr
    parcam.last = result
    return {subject.strip(): text for subject, text in failures.items()}


def regs(parcam, *arguments, **options):
    result = parcam("regs", "--board", "board.yaml", *arguments, **options)
    assert "violation" not in result.stderr
    return result


def values(result):
    return [(name, int(value)) for name, value in re.findall(r"(\S+) +\S+ +(\d+)  0x", result.stdout)]


def test_every_sensor_has_a_board_file_that_loads(parcam):
    assert {yaml.safe_load(path.read_text())["cameras"][0]["sensor"] for path in BOARDS} >= set(SENSORS)
    for path in BOARDS:
        assert parcam("list", "--board", path).stdout.startswith(f"{path.stem}: ")


@pytest.mark.parametrize("sensor, keys, words", [
    ("imx322", {}, "control.device: missing"),
    ("imx322", {"control": {"bus": "spi", "device": "x"}}, "control.pins.xclr: missing"),
    ("imx322", {"control": {"device": "x", "pins": {"xlcr": "A"}}}, "did you mean 'xclr'"),
    ("imx322", {"control": {"device": "x", "pins": {"xclr": 17}}}, "an offset needs its chip"),
    ("imx322", {"control": {"device": "x", "pins": {"xclr": "A", "avdd": "A"}}}, "each pin needs its own"),
    ("imx322", {"control": {"device": "x", "dac": {"device": "x"}}}, "uses no DAC"),
    ("imx322", {"control": {"device": "x"}, "capture": {"bus_width": 9}}, "8, 10 or 12"),
    ("imx322", {"simulate": {}}, "real or simulated"),
    ("vvl1070", {"control": {"pins": {"rst": "A", "eclk": "B", "eup": "C"}}, "options": {"gain": "usr"}},
     "control.dac.device: missing"),
])
def test_a_mistake_in_a_real_board_names_its_key(parcam, sensor, keys, words):
    real_board(parcam, sensor, **keys)
    result = parcam("list", "--board", "board.yaml", check=False)
    assert result.returncode == 1 and words in result.stderr


@pytest.mark.parametrize("sensor", ["imx322", "adcs1121", "lz0p3821", "vvl1070"])
def test_each_option_streams_or_names_the_trouble_at_the_ends_of_its_range(parcam, sensor):
    def run(option, value, *program):
        parcam.board(sensor, options={option: value, **({"modes": "720p30-10"} if sensor == "imx322" else {})})
        return parcam("run", "--board", "board.yaml", "--", *program, check=False)

    tried = 0
    for option in re.findall(r"\w+", run("unknown", 1, "true").stderr.split("expected")[-1].replace(" or ", " ")):
        ends = re.search(r"from (\S+) to ([^\s,;]+)", run(option, "wrong", "true").stderr)
        for value in ends.groups() if ends else ():
            result = run(option, value, "cam", "-c", "test", "-s", "role=raw", "--capture=1")
            refused = result.returncode == 1 and re.search("board.yaml:|does not answer", result.stderr)
            # The simulated chip stays as it is, so some values describe one that is not there.
            mismatched = result.returncode == 1 and re.search(r"; .*resets did not help", result.stderr)
            streamed = result.returncode == 0 and re.search(r"bytesused: [1-9]", result.stdout)
            assert streamed or refused or mismatched, (option, value, result.stderr)
            tried += 1

    assert tried >= 16


def test_missing_and_wrong_devices_are_named_with_their_cures(parcam):
    real_board(parcam, "imx322", control={"device": "i2c", "pins": {"xclr": {"chip": "chip", "line": 3}}})
    failures = doctor(parcam)
    assert "absent: no such device" in failures["capture"] and "capture.video" in failures["capture"]
    assert "modprobe i2c-dev" in failures["bus"]
    assert "gpiodetect" in failures["pin xclr"]

    assert "modprobe i2c-dev" in parcam.run("cam", "-c", "test", "--capture=1", check=False).stderr

    for name in "absent", "i2c", "chip":
        (parcam.folder / name).touch()
    failures = doctor(parcam)
    assert "is not a V4L2 capture device" in failures["capture"]
    assert "is not an I2C adapter" in failures["bus"]
    assert "is not a GPIO chip" in failures["pin xclr"]


@pytest.mark.parametrize("sensor", SENSORS)
def test_doctor_passes_a_sound_board(parcam, sensor):
    parcam.board(sensor)
    assert doctor(parcam) == {}
    assert "data lines" in parcam.last.stdout and "violation" not in parcam.last.stderr


def test_doctor_measures_the_frame_rate(parcam):
    parcam.board("lz0p3821", {"clock_error": -0.35})
    assert "19.70 fps, not the expected 30.30 fps" in doctor(parcam)["frame rate"]


def test_doctor_finds_the_bayer_order(parcam):
    parcam.board("lz0p3821", {"bayer": "BGGR"})
    assert "RGGB or BGGR, not GRBG" in doctor(parcam)["bayer order"]

    Image.new("RGB", (64, 48), (200, 40, 40)).save(parcam.folder / "red.png")
    parcam.board("lz0p3821", {"bayer": "GBRG", "scene": "red.png"})
    assert "set options.bayer_order to GBRG" in doctor(parcam, "--red")["bayer order"]

    parcam.board("lz0p3821", {"bayer": "GBRG", "scene": "red.png"}, options={"bayer_order": "GBRG"})
    assert doctor(parcam, "--red") == {}


def test_doctor_does_not_vouch_for_a_camera_in_the_dark(parcam):
    parcam.board("adcs1121", {"lux": 0})
    assert "uncover the lens" in doctor(parcam)["exposure"]


@pytest.mark.parametrize("bus, traffic", [("i2c", "i2c 1a w 30 1e 14"), ("spi", "spi w 02 1e 14")])
def test_regs_writes_and_reads_back(parcam, bus, traffic):
    parcam.board("imx322", {"trace": "bus.log"}, control={"bus": bus})
    assert values(regs(parcam, "gain=20", "GAIN", "0x301c")) == [
        ("GAIN", 20), ("GAIN", 20), ("register", 0x50), ("FIXED_1C", 0x50)]
    assert traffic in (parcam.folder / "bus.log").read_text()


def test_regs_keeps_a_registers_other_fields(parcam):
    parcam.board("adcs2121")
    assert values(regs(parcam, "TCTRL=0x04", "ASTRT=2", "TCTRL"))[-3:] == [("TCTRL", 0x84), ("PSMP", 4), ("ASTRT", 2)]
    assert dict(values(regs(parcam)))["ITMG2"] == 0x4b


def test_regs_composes_and_sends_a_sharp_word(parcam):
    """AGC is D0 to D6, MSB first, and MIRH is D29."""
    word = "1000001" + "0" * 22 + "1" + "0" * 8
    parcam.board("lz0p3816", {"trace": "bus.log"})
    assert word in regs(parcam, "AGC=65", "MIRH=1").stdout
    assert re.findall(r"serial (\d+)", (parcam.folder / "bus.log").read_text())[-1] == word


@pytest.mark.parametrize("sensor, operation, words", [
    ("imx322", "GIAN", "did you mean GAIN"),
    ("imx322", "GAIN=256", "0 to 255"),
    ("adcs1121", "0x80", "expected 0x0 to 0x1c"),
    ("lz0p3816", "AGC", "write-only"),
    ("lz0p3816", "LPMD=3", "forbids"),
    ("vvl1070", "FI", "has no registers"),
])
def test_regs_says_what_a_chip_allows(parcam, sensor, operation, words):
    parcam.board(sensor)
    result = regs(parcam, operation, check=False)
    assert result.returncode == 1 and words in result.stderr


def test_list_gives_the_sharp_parts_waveforms(parcam):
    text = parcam("list").stdout
    assert re.search(r"normal +24.54 MHz +12.27 MHz +780 CLK, 63.57 us +78 CLK, 6.36 us +525 HD", text)
    assert re.search(r"usb +24 MHz +12 MHz +800 CLK, 66.67 us +78 CLK, 6.50 us +500 HD", text)
    assert "falls between 90 and 91" in text

    sections = dict(re.findall(r"^(\w+): (.*?)(?=^\w+: |\Z)", text, re.M | re.S))
    assert ["must generate HD and VD" in sections[name] for name in ("lz0p3816", "lz0p3821", "imx322", "vvl1070")] == [
        True, True, False, False]
