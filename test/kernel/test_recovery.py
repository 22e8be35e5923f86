# SPDX-License-Identifier: LGPL-2.1-or-later
"""The watchdog on real device nodes, and what a program's end leaves for the next."""

from itertools import cycle

import pytest

import boards
from boards import CFE, PARALLEL, SUN6I, UNICAM
from metadata import assert_true, shots

CAM = "parcam run --board board.yaml -- cam -c test -s role=raw --metadata"

MODES = {"imx322": "720p30-10", "imx322-kernel-reset": "720p30-10", "imx322-spi": "720p30-10",
         "adcs1121": "352x288-8", "lz0p3816": "normal", "lz0p3821": "normal", "vvl1070": "160x160-div2"}


@pytest.mark.parametrize("name, fault, bench", [
    ("imx322", {"kind": "sensor_reset"}, UNICAM),
    ("imx322-kernel-reset", {"kind": "stalled_clock", "seconds": 0.1}, CFE),
    ("adcs1121", {"kind": "stalled_clock", "seconds": 1}, PARALLEL),
    ("lz0p3821", {"kind": "stalled_clock", "seconds": 1}, SUN6I),
], ids=["imx322-reset", "imx322-stall", "adcs1121-stall-no-events", "lz0p3821-stall"])
def test_the_watchdog_resumes_the_stream(guest, name, fault, bench):
    board = boards.make(name, {"modes": MODES[name]}, {"faults": [{**fault, "frame": 12}]}, bench)
    outcome = guest.run(board, f"{CAM} --capture=16 2>log").checked()

    log = (outcome.folder / "log").read_text()
    assert log.count("Resetting the sensor") == 1 and "has resumed" in log and "ERROR" not in log, log

    taken = list(shots(outcome.output))
    assert len(taken) == 16
    assert sorted({shot.sequence for shot in taken}) == [shot.sequence for shot in taken]
    for shot in taken:
        assert_true(shot, outcome.frame_at(shot.start_ns))


def test_a_short_stall_that_shows_no_damage_costs_frames_but_no_reset(guest):
    """A shift in time is too little proof for a reset."""
    fault = {"kind": "stalled_clock", "seconds": 0.1, "frame": 12}
    board = boards.make("lz0p3821", {"modes": "normal"}, {"faults": [fault]}, SUN6I)
    outcome = guest.run(board, f"{CAM} --capture=16 2>log").checked()

    log = (outcome.folder / "log").read_text()
    assert "Resetting the sensor" not in log and "ERROR" not in log, log

    taken = list(shots(outcome.output))
    assert len(taken) == 16
    assert max(after.sequence - before.sequence for before, after in zip(taken, taken[1:])) > 4
    for shot in taken:
        assert_true(shot, outcome.frame_at(shot.start_ns))


def test_a_write_only_chip_that_resets_gets_its_word_back(guest):
    board = boards.make("lz0p3816", {"modes": "normal"}, {"faults": [{"kind": "sensor_reset", "frame": 12}]}, CFE)
    outcome = guest.run(board, f"{CAM} --capture=16 2>log").checked()

    log = (outcome.folder / "log").read_text()
    assert "Resetting the sensor" not in log and "ERROR" not in log, log

    taken = list(shots(outcome.output))
    assert len(taken) == 16
    assert any(not truth.valid and taken[0].start_ns < truth.start_ns < taken[-1].start_ns for truth in outcome.history)
    for shot in taken:
        assert_true(shot, outcome.frame_at(shot.start_ns))


@pytest.mark.parametrize("bench", [PARALLEL, SUN6I], ids=["no-events", "sun6i"])
def test_no_frame_that_a_short_stall_spoils_is_delivered(guest, bench):
    faults = [{"kind": "stalled_clock", "seconds": 0.005, "frame": 12}]
    outcome = guest.run(boards.make("lz0p3821", simulate={"faults": faults}, bench=bench),
                        f"{CAM} --capture=16").checked()

    taken = list(shots(outcome.output))
    assert len(taken) == 16
    assert any(not truth.valid and taken[0].start_ns < truth.start_ns < taken[-1].start_ns for truth in outcome.history)
    for shot in taken:
        assert_true(shot, outcome.frame_at(shot.start_ns))


@pytest.mark.parametrize("name, bench", [("imx322", UNICAM), ("lz0p3821", {**CFE, "heap": False}), ("vvl1070", CFE)],
                         ids=["sync-codes", "plain", "stream"])
def test_a_short_frame_that_the_receiver_calls_full_is_skipped(guest, name, bench):
    faults = [{"kind": "short_frame", "frame": 6, "count": 5}]
    outcome = guest.run(boards.make(name, {"modes": MODES[name]}, {"faults": faults}, bench),
                        f"LIBCAMERA_LOG_LEVELS=Parcam:DEBUG {CAM} --capture=10 2>log").checked()

    log = (outcome.folder / "log").read_text()
    assert "a short frame" in log and "WARN" not in log, log

    taken = list(shots(outcome.output))
    assert taken[-1].sequence > 11
    for shot in taken:
        assert_true(shot, outcome.frames[shot.sequence])


@pytest.mark.parametrize("name, bench", list(zip(MODES, cycle([UNICAM, CFE, SUN6I]))), ids=list(MODES))
def test_the_next_start_works_after_a_kill(guest, name, bench):
    board = boards.make(name, {"modes": MODES[name]}, bench=bench)
    outcome = guest.run(board, f"""
        touch first.log
        {CAM} --capture >first.log 2>&1 &
        until [ $(grep -c seq: first.log) -ge 3 ]; do kill -0 $!; sleep 0.05; done
        kill -KILL $!
        if wait $!; then exit 1; fi
        {CAM} --capture=4
    """)

    # The kernel cuts the supplies of a program that has had no chance to lower its pins.
    if "xclr" in board.camera["control"].get("pins", ()) and not board.bench["always_on"]:
        outcome.violations.remove("INCK, XCLR and XMASTER must be low before OVDD falls")
    outcome.checked()

    taken = list(shots(outcome.output))
    assert len(taken) == 4 and "WARN" not in outcome.output, outcome.output
    for shot in taken:
        assert_true(shot, outcome.frame_at(shot.start_ns))
