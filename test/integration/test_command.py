# SPDX-License-Identifier: LGPL-2.1-or-later
"""The parcam command: run, list and develop."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

from harness import SENSORS, likeness, pixels

VERSION_1 = Path(__file__).parents[1] / "compatibility" / "v1"


def test_run_passes_on_arguments_and_exit_status(parcam):
    result = parcam("run", "--sim", "--", "sh", "-c", 'printf "%s|" "$@"; exit 42', "sh", "--sim", "[a,b]", "", "--",
                    check=False)
    assert (result.returncode, result.stdout) == (42, "--sim|[a,b]||--|")

    result = parcam("run", "--sim", "--", "no-such-program", check=False)
    assert result.returncode == 127 and "no-such-program" in result.stderr


def test_a_wrong_board_file_gets_one_message(parcam):
    parcam.board("imx219")
    result = parcam.run("cam", "--list", check=False)

    assert result.returncode == 1 and result.stdout == ""
    [message] = result.stderr.splitlines()
    assert all(word in message for word in ["board.yaml", "sensor", "imx219", *SENSORS])


def test_a_wrong_tuning_file_is_named_with_or_without_parcam_runs_check(parcam):
    (parcam.folder / "my.yaml").write_text("version: 1\nagc:\n  target: bright\n")
    parcam.board("imx322", tuning="my.yaml")

    assert "my.yaml:3: agc.target" in parcam.run("true", check=False).stderr
    for isolation in ([], ["LIBCAMERA_IPA_FORCE_ISOLATION=1"]):
        result = parcam("run", "--sim", "--", "env", "PARCAM_BOARD=board.yaml", *isolation, "cam", "--list")
        assert "my.yaml:3: agc.target" in result.stderr


@pytest.mark.parametrize("isolation", [[], ["LIBCAMERA_IPA_FORCE_ISOLATION=1"]])
def test_a_tuning_file_with_one_key_changes_one_thing(parcam, isolation):
    def first_frame(text):
        (parcam.folder / "my.yaml").write_text(text)
        parcam.last = parcam.run("env", *isolation, "cam", "-c", "test", "--capture=1", "--metadata")
        return [parcam.metadata(name) for name in ("ExposureTime", "ColourGains", "ColourCorrectionMatrix")]

    parcam.board("lz0p3821", tuning="my.yaml")
    own = first_frame(f"base: {VERSION_1.parents[2]}/ipa/data/lz0p3821.yaml")
    changed = first_frame("agc: { initial_exposure_us: 500 }")
    assert changed[0] != own[0] and changed[2] != first_frame("base: none")[2]
    assert first_frame("agc: { max_gain: 900 }") == own


def without_each_key(node):
    """Yields each key's name, and a copy of the tree that lacks it. Of a list, the first item stands for all."""
    if isinstance(node, dict):
        for key, value in node.items():
            yield key, {other: node[other] for other in node if other != key}
            yield from ((name, {**node, key: rest}) for name, rest in without_each_key(value))
    elif isinstance(node, list):
        yield from ((name, [rest, *node[1:]]) for name, rest in without_each_key(node[0]))


def test_each_tuning_key_removed_in_turn_has_a_default_or_is_named(parcam):
    parcam.board("lz0p3821", tuning="my.yaml")
    tuning = yaml.safe_load((VERSION_1 / "tuning.yaml").read_text())

    refused = set()
    for key, rest in without_each_key(tuning):
        (parcam.folder / "my.yaml").write_text(yaml.safe_dump(rest))
        result = parcam.run("cam", "-c", "test", "--capture=1", check=False)
        if result.returncode:
            assert re.search(rf"my\.yaml:\d+: .*\b{key}\b", result.stderr), (key, result.stderr)
            refused.add(key)
        else:
            assert "seq:" in result.stdout and "ERROR" not in result.stderr, (key, result.stderr)

    assert not refused & set(tuning)


def test_a_wrong_tuning_path_is_named_with_or_without_parcam_runs_check(parcam):
    parcam.board("imx322", tuning="absent.yaml")
    assert "absent.yaml" in parcam.run("true", check=False).stderr
    assert "absent.yaml" in parcam("run", "--sim", "--", "env", "PARCAM_BOARD=board.yaml", "cam", "--list").stderr


def test_the_ipa_runs_in_process_unless_isolation_is_forced(parcam):
    parcam.board("vvl1070")
    parcam.env["LIBCAMERA_LOG_LEVELS"] = "IPAProxy:DEBUG"
    in_process = parcam.cam("frame.ppm").read_bytes()
    assert "parcam proxy in thread" in parcam.last.stderr

    parcam.env["LIBCAMERA_IPA_FORCE_ISOLATION"] = "1"
    assert parcam.cam("frame.ppm").read_bytes() == in_process
    assert "parcam proxy in isolation" in parcam.last.stderr


@pytest.mark.parametrize("isolation", [{}, {"LIBCAMERA_IPA_FORCE_ISOLATION": "1"}])
def test_the_debug_log_has_a_line_for_each_decision_of_ae(parcam, isolation):
    parcam.board("lz0p3821")
    parcam.cam("frame.ppm")
    assert "ParcamAgc" not in parcam.last.stderr

    parcam.env |= {"LIBCAMERA_LOG_LEVELS": "ParcamAgc:DEBUG", "LIBCAMERA_LOG_NO_COLOR": "1", **isolation}
    parcam.cam("frame.ppm", "--metadata")
    logged = dict(re.findall(r"DEBUG ParcamAgc agc.cpp:\d+ frame (\d+): had (\d+) us", parcam.last.stderr))
    shown = re.findall(r"seq: 0*(\d+)", parcam.last.stdout)
    assert len(shown) == 8
    assert [logged[frame] for frame in shown] == parcam.history("ExposureTime")


def test_a_locale_with_decimal_commas_changes_nothing(parcam):
    parcam.board("lz0p3821", {"lux": 123.5, "flicker": {"hz": 100, "depth": 0.4}})
    pipeline = "libcamerasrc ! video/x-raw,format=RGBx,width=352,height=288 ! identity eos-after=6 ! filesink location="
    parcam.gst(pipeline + "c.raw")

    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", parcam.folder / "de_DE.UTF-8"], check=True)
    parcam.env.update(LOCPATH=str(parcam.folder), LC_ALL="de_DE.UTF-8")
    assert parcam.run("locale", "decimal_point").stdout.strip() == ","
    parcam.gst(pipeline + "de.raw")

    assert (parcam.folder / "de.raw").read_bytes() == (parcam.folder / "c.raw").read_bytes()


@pytest.mark.parametrize("command, words", [([], "develop"), (["run"], "--board"), (["list"], "mode"),
                                            (["develop"], "--only")])
def test_help(parcam, command, words):
    assert words in parcam(*command, "--help").stdout


def test_list_names_every_sensor(parcam):
    assert all(f"{sensor}: " in parcam("list").stdout for sensor in SENSORS)


@pytest.mark.parametrize("sensor, name, kind", [("imx322", "out.png", "PNG"), ("lz0p3816", "out.JPG", "JPEG"),
                                                ("lz0p3821", "out.ppm", "PPM")])
def test_develop_makes_the_cameras_own_picture_of_its_dng(parcam, scene, sensor, name, kind):
    parcam.board(sensor, {"scene": "scene.png", "temperature": 3000})
    live = parcam.cam("live.ppm")
    # cam's DNG does not say that the lens was the simulator's.
    (parcam.folder / "lens.yaml").write_text("shading: { simulated: false }")
    parcam("develop", parcam.cam("frame.dng", "-s", "role=raw"), "--tuning", "lens.yaml", "-o", name)

    assert Image.open(parcam.folder / name).format == kind
    assert np.abs(pixels(parcam.folder / name, (64, 48)) - pixels(live, (64, 48))).mean() < 3


def test_develop_balances_and_exposes_a_headerless_raw(parcam, scene):
    linear = ((pixels(scene) / 255 + 0.055) / 1.055) ** 2.4 * [0.5, 1, 0.7] * 300 + 64
    mosaic = linear[..., 1].copy()
    mosaic[0::2, 1::2], mosaic[1::2, 0::2] = linear[0::2, 1::2, 0], linear[1::2, 0::2, 2]
    mosaic.round().astype("<u2").tofile(parcam.folder / "in.bin")

    parcam("develop", "in.bin", "-o", "out.png", "--format", "SGRBG10", "--size", "640x480")
    assert min(likeness(parcam.folder / "out.png", scene)) > 0.9
    grey = pixels(parcam.folder / "out.png")[10:60].mean(axis=(0, 1))
    assert np.ptp(grey) < 3 and 105 < grey[1] < 145


def test_only_demosaic_leaves_the_levels(parcam):
    np.tile(np.array([[10, 200], [77, 10]], np.uint8), (16, 16)).tofile(parcam.folder / "flat_32x32_8bit_GRBG.raw")
    parcam("develop", "flat_32x32_8bit_GRBG.raw", "-o", "out.ppm", "--only", "demosaic")
    assert (pixels(parcam.folder / "out.ppm") == [200, 10, 77]).all()


def test_develop_refuses_a_truncated_dng_and_keeps_the_old_picture(parcam):
    parcam.board("lz0p3821")
    dng = parcam.cam("frame.dng", "-s", "role=raw", frames=1)
    dng.write_bytes(dng.read_bytes()[:50000])
    (parcam.folder / "out.png").write_text("old")

    result = parcam("develop", "frame.dng", "-o", "out.png", check=False)
    assert result.returncode == 1 and "frame.dng: truncated or damaged" in result.stderr
    assert (parcam.folder / "out.png").read_text() == "old"


@pytest.mark.parametrize("camera", ["short", "tight"])
def test_a_version_1_window_that_ends_before_the_picture_streams(parcam, camera):
    result = parcam("run", "--board", VERSION_1 / "window-board.yaml", "--", "cam", "-c", camera, "--capture=3")
    assert "1280x720" in result.stderr and result.stdout.count(f"bytesused: {1280 * 720 * 4}") == 3


def test_version_1_files_still_mean_what_they_did(parcam):
    board = VERSION_1 / "board.yaml"
    listed = parcam("list", "--board", board).stdout
    assert re.findall(r"^(\w+): ", listed, re.M) == ["bench", "porch", "slot"] and "160x120-div4" in listed

    parcam.last = parcam("run", "--board", board, "--", "cam", "-c", "bench", "--capture=12", "--metadata")
    assert "1280x720" in parcam.last.stderr and "seq: 000003" not in parcam.last.stdout
    assert int(parcam.metadata("ExposureTime")) <= 2000
    assert parcam.metadata("ColourCorrectionMatrix").startswith("[ 1.250000, -0.250000")
    assert float(parcam.metadata("Lux")) == pytest.approx(800, rel=0.25)
