# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sensors behind the Verilog of hdl/, which Verilator runs on the host: its registers, its pulses and its frames."""

import re

import pytest
import yaml

import boards
from debian_kernel import ROOT
from pictures import assert_recognisable, assert_true_metadata, assert_well_exposed, cam
from soc import make_board

FRAMES = 10

# The mode, its size, the lines from the frame pulse to the logic's window, and the datasheet's raster.
CASES = {"lz0p3816": ("normal", (640, 480), 1, r"525 lines of 780 samples, every 33\.3\d ms"),
         "imx322": ("720p30-12", (1280, 720), 6, r"750 lines of 1650 samples, valid from line 6, every 33\.3\d ms")}


@pytest.fixture(scope="module", params=CASES)
def sensor(request):
    return request.param


@pytest.fixture(scope="module")
def outcome(boot_files, scene, sensor, tmp_path_factory):
    mode, _, lead_lines, _ = CASES[sensor]
    board = make_board("unicam", sensor, simulate={"scene": scene, "receiver": "pins"})
    (board.camera,) = yaml.safe_load((ROOT / f"boards/logic/{sensor}.yaml").read_text())["cameras"]
    board.camera["options"]["modes"] = mode

    # Only the logic makes HD and VD.
    board.chip = {key: value for key, value in board.chip.items() if key not in ("line_clocks", "frame_lines")}
    board.chip["logic"] = {key: board.camera[key] for key in ("sensor", "options")}
    # The bridge's model cannot take the logic's frames, so a register file stands in, and reports three lines late.
    board.changes += "&i2c_csi_dsi { parcam,register-file; };"
    board.chip["late_us"] = round(boards.LINES[sensor][0] * (lead_lines + 3))

    return boot_files.run(board, f"""
        parcam doctor --board board.yaml --save evidence >doctor.log 2>&1 && touch healthy
        {cam(sensor, FRAMES)}
    """, tmp_path_factory.mktemp(f"logic-{sensor}"))


def test_cam_gets_a_good_picture_through_the_logic(outcome, sensor):
    outcome.checked()
    assert_recognisable(outcome, sensor, CASES[sensor][1])
    assert_well_exposed(outcome)
    assert_true_metadata(outcome, FRAMES)


def test_the_doctor_reads_the_logic(outcome, sensor):
    report = (outcome.folder / "doctor.log").read_text()
    assert (outcome.folder / "healthy").exists() and "FAIL" not in report, report
    assert re.search(r"ok +logic +parcam's, version 1, at 0x2c", report), report
    assert re.search(rf"ok +logic sees +{CASES[sensor][3]}", report), report
    assert re.search(r"ok +origin", report), report
