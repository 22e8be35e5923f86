# SPDX-License-Identifier: LGPL-2.1-or-later
"""What cam reports of each frame, held against what the chip model did."""

import re
from dataclasses import dataclass

import pytest


@dataclass
class FrameRecord:
    sequence: int
    start_ns: int
    exposure_us: float
    gain: float


def shots(output):
    """From cam's --metadata."""
    for sequence, text in re.findall(r"seq: (\d+).*\n((?:\t.*\n)+)", output):
        values = dict(re.findall(r"(\w+) = (.*)", text))
        yield FrameRecord(int(sequence), int(values["SensorTimestamp"]), float(values["ExposureTime"]),
                   float(values["AnalogueGain"]))


def assert_true(shot, truth):
    assert truth.valid, shot
    assert shot.exposure_us == pytest.approx(truth.exposure_us, rel=0.005, abs=1), shot
    assert shot.gain == pytest.approx(truth.gain, rel=0.01), shot
    assert shot.start_ns == pytest.approx(truth.start_ns, abs=300e3), shot
