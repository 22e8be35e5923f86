# SPDX-License-Identifier: LGPL-2.1-or-later
"""parcam tune import, on every tuning file in libcamera's source and on two made-up ones."""

import json
import re
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml

from colour_chart import linear

ROOT = Path(__file__).parents[2]
IPA = ROOT / "subprojects" / "libcamera" / "src" / "ipa"
PI, LIBCAMERA = (ROOT / "test" / "tune" / "foreign" / name for name in ("raspberry-pi.json", "libcamera.yaml"))


def convert(parcam, path):
    summary = parcam("tune", "import", path, "-o", "out.yaml").stdout
    return yaml.load((parcam.folder / "out.yaml").read_text(), yaml.CSafeLoader), summary


def algorithms_of(path):
    return {name: value for item in yaml.load(path.read_text(), yaml.CSafeLoader)["algorithms"] for name, value in item.items()}


def as_camera_reports(parcam, kelvins):
    """The gains and the matrix with which a camera that has out.yaml answers each ColourTemperature."""
    frames = [{index: {"ColourTemperature": kelvin}} for index, kelvin in enumerate(kelvins)]
    (parcam.folder / "script.yaml").write_text(yaml.safe_dump({"frames": frames}))
    parcam.board("lz0p3821", tuning="out.yaml")
    parcam.cam("frame.bin", "--script=script.yaml", "--metadata", frames=len(kelvins))
    return [np.array([json.loads(text) for text in parcam.history(name)])
            for name in ("ColourGains", "ColourCorrectionMatrix")]


def interpolate(kelvins, known, rows):
    return np.transpose([np.interp(kelvins, known, column) for column in np.transpose(rows)])


@pytest.mark.parametrize("folder", ["rpi/vc4", "rpi/pisp", "rkisp1", "mali-c55", "simple", "ipu3"])
def test_each_of_libcameras_files_converts_with_its_own_whites_and_matrices(parcam, folder):
    paths = [path for path in sorted((IPA / folder / "data").iterdir()) if path.suffix in (".json", ".yaml")]
    assert paths

    for path in paths:
        tuning, summary = convert(parcam, path)
        assert "would refuse" not in summary and "valid" in parcam("tune", "check", "out.yaml").stdout, path

        original = algorithms_of(path)
        ccms, curve = original.get("rpi.ccm", {}).get("ccms"), original.get("rpi.awb", {}).get("ct_curve")
        assert ("ccm" in tuning, "awb" in tuning) == (bool(ccms), bool(curve)), path
        if not ccms and not curve:
            continue

        curve = np.reshape(curve or [2500, 1, 1, 8000, 1, 1], (-1, 3))
        kelvins = [round(kelvin) for kelvin in np.linspace(curve[0, 0], curve[-1, 0], 6)]
        gains, matrices = as_camera_reports(parcam, kelvins)
        assert 1 / gains == pytest.approx(interpolate(kelvins, curve[:, 0], curve[:, 1:]), rel=0.002), path
        if ccms:
            expected = interpolate(kelvins, [item["ct"] for item in ccms], [item["ccm"] for item in ccms])
            assert matrices == pytest.approx(expected, abs=0.001), path


@pytest.mark.parametrize("path", [PI, LIBCAMERA], ids=["pi", "libcamera"])
def test_both_kinds_of_file_say_the_same_things(parcam, path):
    tuning, _ = convert(parcam, path)

    assert tuning["black_level"]["level"] * 4095 == pytest.approx(240, abs=0.1)
    # 500 lux for 20 ms at a gain of 2 reach a fifth of full scale.
    assert tuning["lux"]["full_scale"] == pytest.approx(100)
    assert tuning["awb"]["modes"] == {"auto": [2600, 7000]}
    assert tuning["agc"]["target"] == 0.2
    assert tuning["agc"]["exposure_modes"] == {
        "short": {"stages": [{"exposure_us": 100, "gain": 1}, {"exposure_us": 4000, "gain": 6}]}}
    assert tuning["agc"]["constraint_modes"] == {
        "highlight": {"quantile": 0.99, "min_level": 0.4, "max_level": 0.7, "max_ev": 8}}


def test_what_only_a_raspberry_pi_file_has(parcam):
    tuning, summary = convert(parcam, PI)

    # A deviation of 2.56 * sqrt(level), in 16 bits.
    assert tuning["noise"]["shot"] * 0.25 == pytest.approx((2.56 * 128 / 65535) ** 2, rel=0.01)
    encoded, shown = np.transpose(tuning["tone"]["curve"])
    assert shown * 65535 == pytest.approx(np.interp(linear(255 * encoded) * 65535, [0, 16384, 65535], [0, 40000, 65535]), abs=15)

    [table] = tuning["shading"]["tables"]
    assert (table["green"][0], table["green"][len(table["green"]) // 2]) == pytest.approx((1.5, 1), abs=0.03)
    assert np.array(tuning["agc"]["metering_modes"]["spot"])[3].tolist() == [0, 0, 1, 2, 1, 0, 0]
    assert re.search(r"Left out:\n  rpi.dpc\n  rpi.awb: sensitivity_r\n  the exposure mode sport\nwarning", summary)


def test_what_only_a_libcamera_file_has(parcam):
    tuning, summary = convert(parcam, LIBCAMERA)
    kelvins = [2600, 3400, 4500, 7000]
    gains, matrices = as_camera_reports(parcam, kelvins)

    assert gains == pytest.approx(interpolate(kelvins, [2600, 7000], [[1.05, 2.9], [2.2, 1.25]]), rel=0.002)
    assert matrices[2] == pytest.approx([1.6, -0.45, -0.15, -0.35, 1.65, -0.3, 0, -0.8, 1.8], abs=1e-3)
    encoded, shown = np.transpose(tuning["tone"]["curve"])
    assert shown == pytest.approx(linear(255 * encoded) ** 0.5, abs=2e-4)

    [table] = tuning["shading"]["tables"]
    assert [table[colour][0] for colour in ("red", "green", "blue")] == [2.5, 2, 1.5]
    assert tuning["agc"]["metering_modes"]["centre_weighted"][2] == [0, 8, 16, 8, 0]
    assert "  Filter\n" in summary and "Ccm: the matrices' offsets" in summary
    assert (parcam.folder / "out.yaml").read_text().startswith("# SPDX-License-Identifier: CC0-1.0\nversion")


def test_the_reach_into_the_highlights_carries_over(parcam):
    # That file's short channel has a base_ev of 0.33.
    tuning, _ = convert(parcam, IPA / "rpi" / "pisp" / "data" / "imx708.json")
    assert tuning["local_tone"] == {"hdr": {"highlight_stops": 1.6}}

    (parcam.folder / "wdr.yaml").write_text("version: 1\nalgorithms:\n- WideDynamicRange:\n"
                                            "    ExposureConstraint: { MaxBrightPixels: 0.05, yTarget: 0.95 }\n")
    tuning, _ = convert(parcam, "wdr.yaml")
    assert tuning["local_tone"] == {"bright_share": 0.05}
    assert "valid" in parcam("tune", "check", "out.yaml").stdout


def test_shading_tables_keep_their_gains(parcam):
    path = IPA / "rpi/vc4/data/imx219.json"
    alsc = algorithms_of(path)["rpi.alsc"]
    luminance = 1 + alsc["luminance_strength"] * (np.array(alsc["luminance_lut"]) - 1)
    for table, tint in zip(convert(parcam, path)[0]["shading"]["tables"], alsc["calibrations_Cr"], strict=True):
        cells = np.reshape(table["red"], (25, 33))[1::2, 1::2]
        assert cells.ravel() == pytest.approx(luminance * tint["table"] / min(tint["table"]), abs=0.001)

    for path, name, gain in [("rkisp1/data/imx219.yaml", "LensShadingCorrection", lambda code: code / 1024),
                             ("mali-c55/data/imx415.yaml", "Lsc", lambda code: 1 + code / 256)]:
        expected = gain(np.array(algorithms_of(IPA / path)[name]["sets"][0]["r"]))
        assert convert(parcam, IPA / path)[0]["shading"]["tables"][0]["red"] == pytest.approx(expected, abs=0.001)


def saved_by_people(text, comment):
    for encoding in ["utf-8-sig", "utf-16-le", "utf-16-be"]:
        yield ("\ufeff" * ("16" in encoding) + text + f"{comment} Réglé à 20 °C – Jürgen’s\n").encode(encoding)
    for old, new in [("\n", "\r\n"), ("\n", "\r"), ("\n", "  \n\n"), ("\n", f" {comment} it's \"so\"\n")]:
        yield text.replace(old, new).encode()
    yield text.rstrip().encode()


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("path, comment", [(PI, "//"), (LIBCAMERA, "#")])
def test_another_encoding_is_named(parcam, path, comment, encoding):
    (parcam.folder / path.name).write_bytes((path.read_text() + f"{comment} Réglé\n").encode(encoding))
    result = parcam("tune", "import", path.name, "-o", "out.yaml", check=False)
    assert result.returncode == 1 and f"{path.name}: is neither UTF-8 nor UTF-16 with a byte-order mark" in result.stderr


LIST = "[" + "1," * 300000 + "1]"


@pytest.mark.parametrize("name, text, message", [
    ("in.json", f'{{"algorithms": [{{"{"k" * 600000}": {LIST}}}]}}', "longer than the limit"),
    ("in.yaml", f"algorithms:\n  - ? {'k' * 600000}\n    : {LIST}", "longer than the limit"),
    ("in.yaml", f"{{{'k' * 250}: " * 15 + LIST + "}" * 14 + ", algorithms: 1}", "expected a list"),
    ("in.json", "[" * 1000000, "nested deeper"),
    ("in.json", json.dumps(dict.fromkeys(range(200000), 1)), "over the limit"),
], ids=["json key", "yaml key", "long path", "deep", "many keys"])
def test_a_huge_structure_is_refused_in_little_memory(parcam, name, text, message):
    (parcam.folder / name).write_text(text)
    result = subprocess.run([parcam.build / "parcam", "tune", "import", name, "-o", "out.yaml"], cwd=parcam.folder, text=True,
                            capture_output=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (600 << 20,) * 2))
    assert result.returncode == 1 and message in result.stderr


@pytest.mark.parametrize("path, comment", [(PI, "//"), (PI, "#"), (LIBCAMERA, "#")])
def test_files_read_the_same_however_they_were_saved(parcam, path, comment):
    clean, text = convert(parcam, path), path.read_text()
    variants = list(saved_by_people(text, comment))
    if comment == "//":
        values = json.loads(text)
        first_version = {name: value for item in values["algorithms"] for name, value in item.items()}
        variants += [f"/* Mine:\n{{ */{text}".encode(), json.dumps({**values, "comment": "📷"}, indent="\t").encode(),
                     json.dumps(values, separators=(",", ":")).encode(), json.dumps(first_version).encode()]

    for variant in variants:
        (parcam.folder / path.name).write_bytes(variant)
        assert convert(parcam, path.name) == clean, variant[:80]


@pytest.mark.parametrize("old, new, message", [
    ('"ct": 4000', '"ct": "warm"', r"in.json: .*ccms\[0\].ct: 'warm' is not allowed"),
    ("0.45, 0.8 ]", "0.45 ]", r"in.json: .*ct_curve: has 5 numbers"),
    ('"reference_gain": 2.0', '"reference_gain": "2,0"', "with a decimal point"),
    ("]\n}", "", r"in.json: not valid JSON: .*line \d+"),
    ('"ct": 4000', '"ct": 4000, "ct": 4100', "ct: given twice"),
    ("algorithms", "rules", "neither a Raspberry Pi nor a libcamera tuning"),
])
def test_a_mistake_is_named_and_the_old_tuning_kept(parcam, old, new, message):
    (parcam.folder / "in.json").write_text(PI.read_text().replace(old, new))
    (parcam.folder / "out.yaml").write_text("old")

    assert re.search(message, parcam("tune", "import", "in.json", "-o", "out.yaml", check=False).stderr)
    assert (parcam.folder / "out.yaml").read_text() == "old"


@pytest.mark.parametrize("path", [IPA / "rpi/pisp/data/imx290.json", IPA / "simple/data/uncalibrated.yaml"])
def test_a_foreign_file_as_a_cameras_tuning_points_to_import(parcam, path):
    parcam.board("lz0p3821", tuning=str(path))
    for command in [["tune", "check", path], ["run", "--board", "board.yaml", "--", "true"],
                    ["run", "--sim", "--", "env", "PARCAM_BOARD=board.yaml", "cam", "--list"]]:
        assert re.search(f"{path.name}.*parcam tune import", parcam(*command, check=False).stderr)
