# SPDX-License-Identifier: LGPL-2.1-or-later
"""cam and the doctor, on each of Linux's own receiver drivers."""

import re

import numpy as np
import pytest

from debian_kernel import run
from metadata import shots
from pictures import assert_recognisable, assert_true_metadata, assert_well_exposed, cam
from soc import RECEIVERS, make_board

FRAMES = 10

# One sensor of each family: its mode, and the size of that.
MODES = [("imx322", "720p30-12", (1280, 720)), ("adcs2121", "640x480-10", (640, 480)),
         ("lz0p3816", "normal", (640, 480)), ("vvl1070", "160x160-div2", (160, 160))]
CASES = [(receiver, *mode) for receiver in RECEIVERS for mode in MODES]
CASES += [(receiver, "imx322", "1080p30-12", (1920, 1080)) for receiver in ("unicam", "cfe")]


@pytest.fixture(scope="module", params=CASES, ids=lambda case: "-".join(case[:3]))
def case(request):
    return request.param


@pytest.fixture(scope="module")
def outcome(boot_files, scene, case, tmp_path_factory):
    receiver, sensor, mode, _ = case
    board = make_board(receiver, sensor, {"modes": mode}, {"scene": scene})
    return boot_files.run(board, f"""
        parcam doctor --board board.yaml >doctor.log 2>&1 && touch healthy
        echo 'frames: [{{0: {{ExposureValue: 0}}}}, {{2: {{ExposureValue: -1}}}}, {{4: {{ExposureValue: 0}}}}]' >steps.yaml
        {cam(sensor, FRAMES, "-s role=raw --script=steps.yaml --file=raw-#.bin")} >raw.log
        {cam(sensor, FRAMES)}
    """, tmp_path_factory.mktemp("-".join(case[:3])))


def test_the_module_builds_for_linux_7_without_a_warning(boot_files):
    assert re.match(r"7\.\S+-arm64 ", run("/sbin/modinfo", "--field=vermagic", boot_files.kernel.source_module()))


def test_cam_gets_a_good_picture(outcome, case):
    _, sensor, _, size = case
    outcome.checked()
    assert_recognisable(outcome, sensor, size)
    assert_well_exposed(outcome)
    assert_true_metadata(outcome, FRAMES)


def test_each_picture_is_the_one_that_its_metadata_describes(outcome, case):
    """The drivers number and stamp their buffers each in its own way. The exposure steps down and up."""
    width, height = case[3]
    exposures, responses = [], []
    for shot in shots((outcome.folder / "raw.log").read_text()):
        truth = outcome.frame_at(shot.start_ns)
        (file,) = outcome.folder.glob(f"raw-*-{shot.sequence:06}.bin")
        raw = np.fromfile(file, f"u{file.stat().st_size // (width * height)}").reshape(height, width)
        file.unlink()

        # The grey background; on a Bayer sensor, one of its colours.
        grey = raw[height // 2 - 4:height // 2 + 4:2, width // 2 - 16:width // 2 + 16:2]
        exposures.append(shot.exposure_us * shot.gain)
        responses.append((grey.mean() - truth.black) / exposures[-1])

    assert max(exposures) > 1.5 * min(exposures)
    assert responses == pytest.approx([np.median(responses)] * FRAMES, rel=0.15)


def test_the_doctor_passes(outcome):
    report = (outcome.folder / "doctor.log").read_text()
    assert (outcome.folder / "healthy").exists() and "FAIL" not in report, report


@pytest.mark.parametrize("receiver", RECEIVERS)
def test_an_exposure_of_many_sub_frames(boot_files, scene, receiver, tmp_path):
    seconds = 30
    board = make_board(receiver, "imx322", {"modes": "720p30-12"}, {"scene": scene, "lux": 0.1})
    controls = f"ExposureTimeMode: 1, ExposureTime: {seconds * 10**6}, AnalogueGainMode: 1, AnalogueGain: 1.0"
    outcome = boot_files.run(board, f"""
        echo 'frames: [ {{ 0: {{ {controls} }} }} ]' >controls.yaml
        {cam("imx322", 2, "--script=controls.yaml --file=picture.ppm")}
    """, tmp_path).checked()

    assert [shot.exposure_us for shot in shots(outcome.output)] == pytest.approx([seconds * 1e6] * 2, rel=0.001)
    assert_true_metadata(outcome, 2)
    assert_recognisable(outcome, "imx322", (1280, 720))
    assert_well_exposed(outcome)
