# SPDX-License-Identifier: LGPL-2.1-or-later
"""parcam's TC358746 driver beside Linux's: each writes into a register file, for the same clocks and formats."""

import math
import re
from fractions import Fraction

import pytest

from pictures import assert_recognisable, cam
from soc import make_board

CONFCTL, FIFOCTL, WORDCNT, LPTXTIMECNT, TWAKEUP = 0x04, 0x06, 0x22, 0x214, 0x224
PARALLEL_PORT_ON = 1 << 6
FIFO_WORD_BITS = 32
LANES = 2

# The IMX322's modes, with the bits a second that each puts on its bus.
MODES = {"1080p30-12": 74_250_000 * 12, "1080p30-10": 74_250_000 * 10, "720p30-12": 37_125_000 * 12,
         "720p30-10": 37_125_000 * 10}
# REFCLK and the link frequency, in hertz.
CLOCKS = [(24_000_000, 252_000_000), (27_000_000, 243_000_000)]


def registers_at_each_start(dmesg):
    """Of 16 bits each. A 32-bit register is two."""
    registers = {}
    for index, data in re.findall(r"bridge (\w{4}) (\w+)$", dmesg, re.MULTILINE):
        was_on = registers.get(CONFCTL, 0) & PARALLEL_PORT_ON
        registers.update({int(index, 16) + 2 * n: int(word, 16) for n, word in enumerate(re.findall("....", data))})
        if registers.get(CONFCTL, 0) & PARALLEL_PORT_ON and not was_on:
            yield dict(registers)


def stream_each_mode(boot_files, board, folder):
    board.camera["options"]["modes"] = "MODE"
    # So that a ten-bit mode crosses the bridge in ten bits.
    del board.camera["capture"]["bus_width"]
    board.changes += "&i2c_csi_dsi { parcam,register-file; };"
    outcome = boot_files.run(board, f"""
        mv board.yaml template.yaml
        for mode in {" ".join(MODES)}; do
            sed s/MODE/$mode/ template.yaml >board.yaml
            {cam("imx322", 1)}
        done
    """, folder).checked()

    assert_recognisable(outcome, "imx322", (1280, 720))
    return dict(zip(MODES, registers_at_each_start(outcome.dmesg), strict=True))


@pytest.fixture(scope="module", params=CLOCKS, ids=lambda clocks: f"{clocks[0] // 10**6}-{clocks[1] // 10**6}")
def clocks(request):
    return request.param


@pytest.fixture(scope="module")
def ours(boot_files, scene, clocks, tmp_path_factory):
    refclk, link = clocks
    board = make_board("unicam", "imx322", simulate={"scene": scene, "bridge": "none"})
    board.camera["capture"]["bridge"].update(clock_mhz=refclk / 1e6, link_mhz=link / 1e6)
    board.changes += f"&parcam_out {{ link-frequencies = /bits/ 64 <{link}>; }};"
    return stream_each_mode(boot_files, board, tmp_path_factory.mktemp("ours"))


@pytest.fixture(scope="module")
def linuxs(boot_files, scene, clocks, tmp_path_factory):
    refclk, link = clocks
    board = make_board("unicam", "imx322", simulate={"scene": scene, "bridge": "none"})
    del board.camera["capture"]["bridge"]
    board.overlay = "parcam-rpi-tc358746"
    board.drivers.append("tc358746")
    # parcam runs the clock lane continuously.
    board.deletions.append(("parcam_bridge_out", "clock-noncontinuous"))
    board.changes += f"""
        &cam1_clk {{ clock-frequency = <{refclk}>; }};
        &parcam_bridge_out {{ link-frequencies = /bits/ 64 <{link}>; }};
    """
    return stream_each_mode(boot_files, board, tmp_path_factory.mktemp("linuxs"))


@pytest.mark.parametrize("mode", MODES)
def test_the_registers_agree_but_for_two_roundings(ours, linuxs, mode):
    def others(registers):
        return {f"{index:04x}": f"{value:04x}" for index, value in registers.items() if index not in (FIFOCTL, TWAKEUP)}

    assert len(others(linuxs[mode])) > 25
    assert others(ours[mode]) == others(linuxs[mode])


@pytest.mark.parametrize("mode", MODES)
def test_the_fifo_levels_differ_by_linuxs_rounding(ours, linuxs, clocks, mode):
    """The link is faster than the bus, so a line must start late enough not to overtake its last pixel."""
    ratio = Fraction(2 * clocks[1] * LANES, MODES[mode])
    line_words = Fraction(8 * linuxs[mode][WORDCNT], FIFO_WORD_BITS)

    assert 0 < ours[mode][FIFOCTL] - line_words * (1 - 1 / ratio) < 3
    assert 0 <= linuxs[mode][FIFOCTL] - line_words * (1 - 1 / Fraction(int(ratio * 10), 10)) < 2


def test_the_wake_up_times_are_the_nearest_on_either_side_of_a_millisecond(ours, linuxs, clocks):
    """D-PHY asks for at least that. A lane carries two bits in each of the link's clocks."""
    for mode in MODES:
        periods = Fraction(2 * clocks[1], 8 * 1000 * (linuxs[mode][LPTXTIMECNT] + 1))
        assert (linuxs[mode][TWAKEUP] + 1, ours[mode][TWAKEUP] + 1) == (math.floor(periods), math.ceil(periods))
