# SPDX-License-Identifier: LGPL-2.1-or-later
"""The VVL1070's fixed pattern, from the tuner's dark frame to the camera's pictures."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

# The datasheet's limit of 80 mV, where 1.7 V saturate at 1.5 times the 239 codes above black.
WORST = {"fixed_pattern_mv": 80, "seed": 5}
WORST_CODES = 80 / 1700 * 1.5 * 239

# Nothing but the dark frame may hide the pattern.
PLAIN = {name: {"enabled": False} for name in ("denoise", "sharpen", "flare")} | {"defects": {"dynamic": False}}


def tune(parcam, simulate, *options, **keys):
    parcam.board("vvl1070", simulate, **keys)
    parcam("tune", "capture", "shots", "--board", "board.yaml", *options)
    output = parcam("tune", "shots", "-o", "tuned.yaml").stdout
    return yaml.safe_load((parcam.folder / "tuned.yaml").read_text()), output


def pattern_left(parcam, base, lux, gain=1, height=160, **keys):
    """In raw codes: the deviation of a flat scene's picture, averaged over frames that the tuner has not seen."""
    (parcam.folder / "plain.yaml").write_text(yaml.safe_dump({**base, **PLAIN}))
    (parcam.folder / "manual.yaml").write_text(yaml.safe_dump({"frames": [{0: {
        "ExposureTimeMode": 1, "ExposureTime": 10000, "AnalogueGainMode": 1, "AnalogueGain": gain}}]}))
    parcam.board("vvl1070", {**WORST, "scene": "flat", "lux": lux}, tuning="plain.yaml", **keys)
    path = parcam.cam("frames.bin", "--script=manual.yaml", "-s",
                      f"role=still,pixelformat=R16,colorspace=Rec709/Linear/None/Full,width=160,height={height}", frames=32)
    picture = np.fromfile(path, "<u2").reshape(-1, height, 160).mean(axis=0) / 65535 * 239
    assert 5 < picture.mean() < 180
    return picture.std()


def test_the_worst_pattern_leaves_under_a_code(parcam):
    tuning, _ = tune(parcam, {**WORST, "truth": "truth.yaml"})
    assert np.std(tuning["dark_frame"]["offsets"]) * 255 == pytest.approx(WORST_CODES, rel=0.03)
    assert tuning["black_level"]["level"] * 255 == pytest.approx(16, abs=0.5)

    truth = {(defect["x"], defect["y"]) for defect in yaml.safe_load((parcam.folder / "truth.yaml").read_text())["defects"]}
    assert set() < set(map(tuple, tuning["defects"]["pixels"])) <= truth

    assert pattern_left(parcam, {}, 1200) > 0.9 * WORST_CODES
    left = [pattern_left(parcam, {"base": "tuned.yaml"}, lux) for lux in (100, 600, 1200, 1800)]
    left.append(pattern_left(parcam, {"base": "tuned.yaml"}, 1200, height=120))
    print("codes left:", np.round(left, 2))
    assert max(left) < 1


def test_the_dark_frame_follows_the_gain(parcam):
    tuning, _ = tune(parcam, WORST, "--only", "dark,flat", options={"gain": "usr"})
    assert tuning["dark_frame"]["follow_gain"]
    assert pattern_left(parcam, {"base": "tuned.yaml"}, 700, gain=2, options={"gain": "usr"}) < 2


def test_clipped_darks_ask_for_a_flat(parcam):
    assert "Only a flat shot" in tune(parcam, WORST, "--only", "dark")[1]


def test_a_faint_pattern_gets_no_table(parcam):
    assert "dark_frame" not in tune(parcam, {}, "--only", "dark")[0]


@pytest.mark.parametrize("section, complaint", [
    ({"offsets": [0] * 4}, "dark_frame.size"),
    ({"size": "2x2", "offsets": [0] * 3}, "has 3 numbers; expected 4"),
    ({"size": "640x480"}, "at most 101376"),
])
def test_a_wrong_table_is_named(parcam, section, complaint):
    (parcam.folder / "wrong.yaml").write_text(yaml.safe_dump({"dark_frame": section}))
    assert complaint in parcam("tune", "check", "wrong.yaml", check=False).stderr


def test_a_dark_frame_of_version_1_still_means_what_it_did(parcam):
    (parcam.folder / "frame.raw").write_bytes(bytes([111, 60, 60, 60, 60, 9, 60, 60, 60, 60, 60, 162, 60, 60, 60, 60]))
    parcam("develop", "frame.raw", "--format", "R8", "--size", "4x4", "-o", "frame.png",
           "--tuning", Path(__file__).parents[1] / "compatibility/v1/dark-frame-tuning.yaml")
    picture = np.asarray(Image.open(parcam.folder / "frame.png"))
    assert 50 < picture.min() == picture.max() < 250
