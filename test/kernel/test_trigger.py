# SPDX-License-Identifier: LGPL-2.1-or-later
"""Frames on the edges of a GPIO line, whose interrupts come from module/trigger.c."""

import re

import pytest

import boards
from boards import CFE, PARALLEL, SUN6I
from metadata import assert_true, shots

PERIOD_NS = 200_000_000
FRAMES = 6

# The board, its mode and receiver, whether the line is inverted, and the longest wait for the exposure in ms.
CASES = {
    "adcs1121-cfe": ("adcs1121", "352x288-8", CFE, False, 1),
    "adcs1121-falling-no-events": ("adcs1121", "352x288-8", PARALLEL, True, 1),
    # This driver gives a frame's start with the buffer of the one before, so the first after a pause may be lost.
    "adcs1121-sun6i": ("adcs1121", "352x288-8", SUN6I, False, 22),
    "lz0p3821-cfe": ("lz0p3821", "normal", CFE, False, 35),
}


@pytest.mark.parametrize("case", CASES)
def test_each_edge_takes_a_frame_and_gives_it_its_time(guest, case):
    name, mode, bench, inverted, longest_ms = CASES[case]
    board = boards.make(name, {"modes": mode}, bench={**bench, "trigger": True})
    board.camera["trigger"] = "pin"
    board.camera["control"]["pins"]["trigger"] = {"line": "CAM_TRIGGER", "inverted": inverted}
    outcome = guest.run(board, f"""
        parcam run --board board.yaml -- cam -c test -s role=raw --capture={FRAMES} --metadata
    """)
    assert "WARN" not in outcome.checked().output, outcome.output

    edges = [float(seconds) * 1e9 for seconds in re.findall(r"^(\d+\.\d+) \(.* seq:", outcome.output, re.MULTILINE)]
    assert len(edges) == FRAMES
    first = round((edges[0] - inverted * PERIOD_NS / 2) / PERIOD_NS) + inverted / 2
    assert edges == pytest.approx([(first + n) * PERIOD_NS for n in range(FRAMES)], abs=200e3)

    # The sensor starts with the first request, so the first edge may find it still waking up.
    for edge, shot in list(zip(edges, shots(outcome.output), strict=True))[1:]:
        truth = outcome.frame_at(shot.start_ns)
        assert_true(shot, truth)
        assert 0 < truth.start_ns - truth.exposure_us * 1e3 - edge < longest_ms * 1e6, shot


def test_a_line_that_cannot_report_edges_is_named(guest):
    board = boards.make("adcs1121")
    board.camera["trigger"] = "pin"
    board.camera["control"]["pins"]["trigger"] = "CAM_SEL2"
    outcome = guest.run(board, "parcam run --board board.yaml -- cam -c test --capture=1")
    assert outcome.status and re.search("pin trigger: line 20 of .* cannot report its edges", outcome.output)
