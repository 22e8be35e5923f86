# SPDX-License-Identifier: LGPL-2.1-or-later
"""parcam tune capture and measure, on simulated cameras with hidden parameters."""

import contextlib
import os
import re
import subprocess

import numpy as np
import pytest
import yaml
from PIL import Image

from harness import SIZES

HIDDEN = {"randomise": True, "seed": 11, "truth": "truth.yaml"}


def live(parcam, *arguments, answers=""):
    return subprocess.run([parcam.build / "parcam", "tune", *arguments, "--board", "board.yaml"], cwd=parcam.folder,
                          input=answers, capture_output=True, text=True, timeout=240)


def succeeded(result):
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def truth(parcam):
    return yaml.safe_load((parcam.folder / "truth.yaml").read_text())


def shots(parcam):
    return {path.name: path.read_bytes() for path in (parcam.folder / "shots").iterdir()}


def overrides(output):
    return yaml.safe_load(output[output.index("    options:"):])["options"]


def figure(output, name):
    value, verdict = re.search(rf"  {re.escape(name)}  +(-?[\d.]+)(?: mV|%)? +(pass|FAIL|no limit)", output).groups()
    return float(value), verdict


@pytest.mark.parametrize("sensor", ["lz0p3821", "adcs1121", "vvl1070"])
def test_capture_gives_the_tuner_what_it_needs(parcam, sensor):
    parcam.board(sensor, HIDDEN)
    result = live(parcam, "capture", "shots", "--temperature", "2800,6500", "--frames", "2")
    succeeded(result)
    assert "violation" not in result.stderr

    gains = 1 if sensor == "vvl1070" else 3
    for pattern, count in [(r"dark_", 2 * gains), (r"flat_2800k_", 1 + gains), (r"flat_6500k_", 2),
                           (r"chart_2800k_\d+l_", 1), (r"chart_6500k_\d+l_", 1)]:
        assert sum(bool(re.fullmatch(pattern + r"iso\d+_\d\.dng", name)) for name in shots(parcam)) == count

    parcam("tune", "shots", "-o", "tuning.yaml")
    tuning, hidden = yaml.safe_load((parcam.folder / "tuning.yaml").read_text()), truth(parcam)
    assert tuning["black_level"]["level"] * 255 == pytest.approx(hidden["black_level"], abs=1)
    assert tuning["shading"]["tables"][0]["green"] == pytest.approx(hidden["shading"]["green"], rel=0.02)
    assert {(d["x"], d["y"]) for d in hidden["defects"]} == set(map(tuple, tuning["defects"]["pixels"]))


def test_a_dng_says_how_it_was_taken(parcam):
    parcam.board("adcs2121", HIDDEN)
    succeeded(live(parcam, "capture", "shots", "--only", "dark", "--frames", "1"))

    with (parcam.folder / "shots" / "dark_iso100_1.dng").open("rb") as file:
        tags = Image.Exif()
        tags.load(file.read())
    width, height, model, exif, black, white = 256, 257, 272, 34665, 50714, 50717
    exposure, iso = 33434, 34855

    assert (tags[width], tags[height], tags[model], tags[white]) == (*SIZES["adcs2121"], "adcs2121", 1023)
    assert float(tags[black]) == pytest.approx(truth(parcam)["black_level"], abs=0.6)
    # 479 rows of 158 + 320 x 9 clocks at 25 MHz, and the longest sub-row exposure, which is 320 x 9 - 109 clocks.
    assert float(tags.get_ifd(exif)[exposure]) == pytest.approx((479 * 3038 + 2771) / 25e6, rel=1e-4)
    assert tags.get_ifd(exif)[iso] == 100


def test_earlier_shots_stay_unless_overwritten(parcam):
    parcam.board("vvl1070")
    succeeded(live(parcam, "capture", "shots", "--only", "dark", "--frames", "2"))
    before = shots(parcam)

    parcam.board("vvl1070", {"seed": 2})
    assert "--overwrite" in succeeded(live(parcam, "capture", "shots", "--only", "dark"))
    assert shots(parcam) == before

    assert "dark_iso100_2.dng: removed" in succeeded(live(parcam, "capture", "shots", "--only", "dark", "--frames", "1", "--overwrite"))
    assert list(shots(parcam)) == ["dark_iso100_1.dng"]
    assert shots(parcam)["dark_iso100_1.dng"] != before["dark_iso100_1.dng"]


def test_an_interrupted_set_is_finished(parcam):
    parcam.board("lz0p3821")
    options = ["capture", "shots", "--only", "dark,flat", "--temperature", "5000", "--frames", "2"]
    succeeded(live(parcam, *options))
    whole = shots(parcam)

    (parcam.folder / "shots" / "flat_5000k_iso141_2.dng").unlink()
    output = succeeded(live(parcam, *options))
    assert "dark_*.dng: kept" in output and "flat_5000k_*.dng: some are missing" in output
    assert set(shots(parcam)) == set(whole)


def test_a_killed_overwrite_is_resumed_to_one_whole_set(parcam):
    parcam.board("lz0p3816")
    options = ["capture", "shots", "--only", "dark", "--frames", "8"]
    succeeded(live(parcam, *options))
    folder = parcam.folder / "shots"
    old = set(folder.iterdir())
    for path in old:
        os.utime(path, (0, 0))

    with subprocess.Popen([parcam.build / "parcam", "tune", *options, "--board", "board.yaml", "--overwrite"],
                          cwd=parcam.folder, stdout=subprocess.DEVNULL) as process:
        # Until the first file has been replaced or removed.
        with contextlib.suppress(FileNotFoundError):
            while process.poll() is None and not any(path.stat().st_mtime for path in old):
                pass
        process.kill()

    succeeded(live(parcam, *options))
    assert set(folder.iterdir()) - {folder / ".unfinished"} == old
    assert len({path.stat().st_mtime == 0 for path in old}) == 1


@pytest.mark.parametrize("overwrite", [[], ["--overwrite"]])
def test_a_folder_with_another_sensors_shots_is_refused(parcam, overwrite):
    parcam.board("vvl1070")
    succeeded(live(parcam, "capture", "shots", "--only", "dark", "--frames", "1"))
    before = shots(parcam)

    parcam.board("adcs1121")
    result = live(parcam, "capture", "shots", *overwrite)
    assert result.returncode == 1 and "dark_iso100_1.dng: is from the vvl1070, not the adcs1121" in result.stderr
    assert shots(parcam) == before


def test_the_next_command_can_be_pasted(parcam):
    parcam.board("vvl1070")
    output = succeeded(live(parcam, "capture", "Jo's $hots", "--only", "dark", "--frames", "1"))
    command = output.partition("Next: parcam")[2]
    subprocess.run(["sh", "-c", f'"$0" {command}', parcam.build / "parcam"], cwd=parcam.folder, check=True, capture_output=True)
    assert (parcam.folder / "tuning.yaml").exists()


def test_measure_checks_its_output_before_the_work(parcam):
    parcam.board("lz0p3821")
    result = live(parcam, "measure", "--gains", "none/gains.csv")
    assert result.stdout == "" and "none/gains.csv: cannot be written" in result.stderr


@pytest.mark.parametrize("kind, simulate, reason", [
    ("dark", {"scene": "flat"}, "not dark"),
    ("flat", {"scene": "chart"}, "not flat"),
    ("flat", {"scene": "flat", "lux": 2}, "too dark"),
    ("flat", {"scene": "flat", "lux": 1e6}, "too bright"),
    ("chart", {"scene": "stripes"}, "no chart found"),
])
def test_bad_shots_are_rejected_with_the_reason(parcam, kind, simulate, reason):
    parcam.board("lz0p3821", simulate)
    output = succeeded(live(parcam, "capture", "shots", "--manual", "--only", kind, "--temperature", "5000", answers="\ns\n"))
    assert re.search(f"Rejected: .*{reason}", output)
    assert not shots(parcam)


def test_a_person_gives_the_lux(parcam):
    parcam.board("lz0p3821")
    succeeded(live(parcam, "capture", "shots", "--manual", "--temperature", "5000", answers="s\ns\nbright\n420\n"))
    assert list(shots(parcam)) == ["chart_5000k_420l_iso141_1.dng"]

    result = live(parcam, "capture", "shots", "--manual")
    assert result.returncode == 1 and "terminal" in result.stderr


@pytest.mark.parametrize("sensor, options, hidden, expected", [
    ("imx322", {"modes": "720p60-10"}, {"extra_shutter_delay": 1, "extra_gain_delay": 2}, {"shutter_delay": 2, "gain_delay": 2}),
    ("lz0p3821", {"offset": 140}, {"extra_shutter_delay": 2, "extra_gain_delay": 1}, {"shutter_delay": 3, "gain_delay": 1}),
    ("lz0p3821", {"shutter_delay": 3, "gain_delay": 2}, {}, {"shutter_delay": 1, "gain_delay": 0}),
    ("adcs1121", {"live_writes": True}, {"extra_shutter_delay": 1, "extra_gain_delay": 3}, {"shutter_delay": 2, "gain_delay": 3}),
    ("vvl1070", {}, {"extra_shutter_delay": 1}, {"header_delay": 2}),
])
def test_measure_recovers_hidden_delays_exactly(parcam, sensor, options, hidden, expected):
    parcam.board(sensor, {**HIDDEN, **hidden}, options=options)
    assert overrides(succeeded(live(parcam, "measure", "--only", "delays"))) == {**options, **expected}


def disagreement(parcam):
    """How far the signal for each microsecond and unit of gain strays while cam changes both in every frame."""
    steps = [(16000, 1.5), (2000, 6.0), (8000, 2.0), (1500, 12.0), (4000, 1.5), (12000, 3.0), (1000, 20.0)]
    frames = [{index: {"ExposureTimeMode": 1, "AnalogueGainMode": 1, "ExposureTime": time, "AnalogueGain": gain}}
              for index, (time, gain) in enumerate(2 * steps)]
    (parcam.folder / "script.yaml").write_text(yaml.safe_dump({"frames": frames}))
    for old in parcam.folder.glob("raw-*"):
        old.unlink()
    parcam.cam("raw-#.bin", "--stream=role=raw", "--script=script.yaml", "--metadata", frames=len(frames))

    def column(name):
        return np.array(re.findall(rf"\b{name} = \[? ?([\d.]+)", parcam.last.stdout), dtype=float)

    width, height = SIZES["lz0p3821"]
    levels = np.array([np.fromfile(path, np.uint8).reshape(height, width)[::2, ::2].mean() for path in sorted(parcam.folder.glob("raw-*"))])
    response = (levels - column("SensorBlackLevels") / 256) / column("ExposureTime") / column("AnalogueGain")
    return response.max() / response.min() - 1


def test_pasted_overrides_make_metadata_and_pixels_agree(parcam):
    chip = {**HIDDEN, "scene": "flat", "extra_shutter_delay": 1, "extra_gain_delay": 1, "gain_error": 0.08, "clock_error": -0.03}
    parcam.board("lz0p3821", chip)
    output = succeeded(live(parcam, "measure", "--only", "clock,delays,linearity,gain", "--gains", "gains.csv"))

    found = overrides(output)
    assert found == {"clock_scale": 0.97, "shutter_delay": 2, "gain_delay": 1, "gain_scale": pytest.approx(1.08, abs=0.005)}
    # 900 clocks at 9 MHz.
    assert float(re.search(r"Line time: ([\d.]+)", output)[1]) == pytest.approx(100 / 0.97, abs=0.001)
    assert float(re.search(r"linear within ([\d.]+)%", output)[1]) < 0.2

    table = np.loadtxt(parcam.folder / "gains.csv", delimiter=",", skiprows=1)
    assert list(table[:, 0]) == list(range(177))
    assert table[:, 2] / table[0, 2] == pytest.approx((table[:, 1] / table[0, 1]) ** 1.08, rel=0.02)

    # Writes that the stack times by the wrong clock may break the chip's rules, so that one comes first.
    parcam.board("lz0p3821", chip, options={"clock_scale": found["clock_scale"]})
    assert disagreement(parcam) > 1
    parcam.board("lz0p3821", chip, options=found)
    assert disagreement(parcam) < 0.08
    assert "Nothing that was measured needs an override" in succeeded(live(parcam, "measure"))


def test_measure_says_when_no_option_helps(parcam):
    parcam.board("vvl1070", {"extra_shutter_delay": 4})
    result = live(parcam, "measure")
    assert result.returncode == 1
    assert "4 frames longer" in result.stdout and "No option covers this" in result.stdout


def test_measure_rejects_flicker(parcam):
    parcam.board("lz0p3821", {"scene": "flat", "flicker": {"hz": 7, "depth": 0.05}})
    assert "Rejected: the light varies" in succeeded(live(parcam, "measure", "--manual", "--only", "gain", answers="\ns\n"))


def test_sharp_acceptance(parcam):
    parcam.board("lz0p3816", {"defects": 3, "truth": "truth.yaml"})
    output = succeeded(live(parcam, "measure", "--only", "acceptance"))

    # A full well is 700 mV.
    leaks = np.array([defect["leak"] * 700 / 30 for defect in truth(parcam)["defects"]])
    for low, high, limit in [(20, 40, 20), (40, 100, 10)]:
        count, verdict = figure(output, f"White blemishes, dark, {low} to {high} mV")
        assert sum((leaks >= low + 2) & (leaks < high - 2)) <= count <= sum((leaks >= low - 2) & (leaks < high + 2))
        assert verdict == ("pass" if count <= limit else "FAIL")

    # The model's lens passes 1 / (1 + a r^2)^2, and 70% where r is 1.
    assert figure(output, "Shading") == (pytest.approx(100 / (1 + (0.7**-0.5 - 1) * 0.8**2) ** 2, abs=1), "pass")


@pytest.mark.parametrize("noise, verdict", [(1, "pass"), (5, "FAIL")])
def test_sharp_column_pattern(parcam, noise, verdict):
    parcam.board("lz0p3821", {"noise": noise, "defects": False})
    output = succeeded(live(parcam, "measure", "--only", "acceptance"))
    assert figure(output, "VFPN") == (pytest.approx(0.5 * noise, rel=0.3), verdict)
    assert figure(output, "DSNU")[1] == "pass"


def test_sony_acceptance(parcam):
    parcam.board("imx322", {"defects": 4, "truth": "truth.yaml"})
    output = succeeded(live(parcam, "measure", "--only", "acceptance"))
    defects = truth(parcam)["defects"]

    weak = sum(defect["response"] < 0.7 for defect in defects)
    # Blue is so low that a leak of 50 mV in the exposure may be 30% of it. A full well is 912 mV.
    hot_blue = sum(defect["x"] % 2 and defect["y"] % 2 and defect["leak"] * 912 / 30 > 50 for defect in defects)
    count, verdict = figure(output, "Black or white pixels at high light")
    assert weak <= count <= weak + hot_blue and verdict == "FAIL"
    assert figure(output, "White pixels in the dark") == (pytest.approx(len(defects) - weak, rel=0.05), "pass")
    # The corners get 80% of the centre's light, and the mean is 93%.
    assert figure(output, "Video signal shading") == (pytest.approx(20 / 0.93, abs=1), "pass")
