# SPDX-License-Identifier: LGPL-2.1-or-later
"""libcamera's own applications on every sensor."""

import re
import struct
import subprocess
import time

import numpy as np
import pytest
from PIL import Image

from harness import COLOUR, SENSORS, SIZES, likeness, pixels

# From the datasheets: how many modes, the first one's size, and whether there are colour filters.
RELEASED = {"imx322": (9, (1920, 1080), True), "lz0p3816": (3, (640, 480), True), "lz0p3821": (1, (352, 288), True),
            "adcs1121": (3, (352, 288), False), "adcs2121": (6, (640, 480), False), "vvl1070": (16, (160, 160), False)}


def modes_of(parcam, sensor):
    parcam.board(sensor)
    return re.findall(r"^  (\S+) +(\d+)x(\d+) +(\w+) +([\d.]+)", parcam("list", "--board", "board.yaml").stdout, re.M)


@pytest.mark.parametrize("sensor", RELEASED)
def test_the_released_sensors_keep_their_modes(parcam, sensor):
    assert (len(modes_of(parcam, sensor)), SIZES[sensor], sensor in COLOUR) == RELEASED[sensor]


def test_simulated_cameras_appear_only_when_asked_for(parcam):
    listed = parcam("run", "--sim", "--", "cam", "--list").stdout
    assert sorted(re.findall(r"\((sim/\w+)\)", listed)) == sorted(f"sim/{sensor}" for sensor in SENSORS)

    parcam.board("vvl1070")
    assert "sim/" not in parcam.run("cam", "--list").stdout
    assert "sim/" not in parcam.run("env", "-u", "PARCAM_BOARD", "cam", "--list").stdout


@pytest.mark.parametrize("sensor", SENSORS)
def test_every_mode_streams_to_ppm_and_dng(parcam, sensor):
    modes = modes_of(parcam, sensor)
    assert modes

    for name, width, height, raw_format, fps in modes:
        parcam.board(sensor, options={"modes": name})
        picture = pixels(parcam.cam("frame.ppm", "--metadata"))
        assert picture.shape[1] == int(width), name
        assert 80 < picture.mean() < 150 and picture.std() > 30, name

        # An Agilent part restarts for each new exposure, which makes that one period longer.
        durations, starts = (np.array(parcam.history(key), int) for key in ("FrameDuration", "SensorTimestamp"))
        assert 1e6 / durations.min() == pytest.approx(float(fps), rel=0.001), name
        assert durations[1:] == pytest.approx(np.diff(starts) / 1000, rel=0.001), name

        if sensor in COLOUR:
            parcam.cam("frame.dng", "-s", "role=raw", frames=2)
            assert f"{width}x{height}-{raw_format}" in parcam.last.stderr
            facts = subprocess.check_output(["raw-identify", "-v", parcam.folder / "frame.dng"], text=True)
            assert re.search(rf"Full size: +{width} x +{height}", facts), name


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_scene_comes_out_the_right_way_up_and_in_its_colours(parcam, scene, sensor):
    parcam.board(sensor, {"scene": "scene.png", "temperature": 3200})
    luma, red, blue = likeness(parcam.cam("frame.ppm"), scene)

    assert luma > 0.9
    assert sensor not in COLOUR or min(red, blue) > 0.97


@pytest.mark.parametrize("orientation", ["rot0", "mirror", "flip", "rot180"])
@pytest.mark.parametrize("sensor", ["imx322", "lz0p3821"])
def test_libraw_reads_the_same_samples_and_pattern_from_an_untuned_sensors_dng(parcam, sensor, orientation):
    (parcam.folder / "none.yaml").write_text("base: none\n")
    parcam.board(sensor, tuning="none.yaml")
    options = ["-s", "role=raw", f"--orientation={orientation}"]

    samples = parcam.cam("frame.bin", *options, frames=1).read_bytes()
    dng = parcam.cam("frame.dng", *options, frames=1)
    order, depth = re.search(r"-S([RGB]{4})(\d+)", parcam.last.stderr).groups()

    subprocess.run(["unprocessed_raw", "-q", dng], check=True)
    decoded = np.asarray(Image.open(f"{dng}.pgm"))
    assert np.array_equal(decoded.ravel(), np.frombuffer(samples, np.uint8 if depth == "8" else "<u2"))
    assert f"Filter pattern: {order}" in subprocess.check_output(["raw-identify", "-v", dng], text=True)


@pytest.mark.parametrize("sensor", SENSORS)
def test_lc_compliance(parcam, sensor):
    parcam.board(sensor)
    # It counts its requests from two threads without a lock. At the free pace, a main thread that is held up
    # for a few milliseconds makes it miscount, so that thread alone gets priority where this user may give it.
    priority = ["chrt", "--fifo", "--reset-on-fork", "1"]
    allowed = subprocess.run([*priority, "true"], capture_output=True).returncode == 0
    result = parcam.run(*(priority if allowed else []), "lc-compliance", "-c", "test", check=False)

    output = result.stdout
    assert result.returncode == 0, re.findall(r".*Failure(?:\n.*){4}", output) or result.stderr[-3000:]

    assert int(re.search(r"\[  PASSED  \] (\d+) tests", output)[1]) >= 96
    skipped = set(re.findall(r"\[  SKIPPED \] (\S+/\S+)", output))
    assert [name for name in skipped if "UnbalancedStop" in name or not re.search(r"__[123]$", name)] == []


def test_the_trace_has_the_promised_lines(parcam):
    expected = [("imx322", "i2c", r"\d+ i2c 1a w 30 02 0f"), ("imx322", "spi", r"\d+ spi w 02 02 0f$"),
                ("lz0p3821", "gpio", r"\d+ serial [01]{39}$"), ("vvl1070", "gpio", r"\d+ pin eclk 1$")]

    for sensor, bus, line in expected:
        parcam.board(sensor, {"trace": "bus.log"}, control={"bus": bus})
        parcam.cam("frame.ppm", frames=3)
        assert re.search(f"^{line}", (parcam.folder / "bus.log").read_text(), re.M), sensor


def screenshot(path):
    """Xvfb keeps its screen in a file, in the format of xwd."""
    data = path.read_bytes()
    header = struct.unpack(">25I", data[:100])
    width, height, stride, colours = header[4], header[5], header[12], header[19]
    return pixels(Image.frombytes("RGB", (width, height), data[header[0] + 12 * colours:], "raw", "BGRX", stride))


def test_qcam_shows_a_live_picture(parcam, scene):
    parcam.board("lz0p3816", {"scene": "scene.png", "pace": "realtime", "motion": 2})
    server = subprocess.Popen(["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "800x600x24",
                               "-fbdir", parcam.folder], stdout=subprocess.PIPE, text=True)
    env = {**parcam.env, "DISPLAY": f":{server.stdout.readline().strip()}", "QT_QPA_PLATFORM": "xcb"}
    qcam = subprocess.Popen([parcam.build / "parcam", "run", "--board", "board.yaml", "--", "qcam", "-c", "test"],
                            cwd=parcam.folder, env=env)

    try:
        places = set()
        for _ in range(300):
            screen = screenshot(parcam.folder / "Xvfb_screen0")
            red = screen[..., 0] > 2 * screen[..., 1:].max(axis=2)
            if red.sum() > 10000:
                places.add(round(np.nonzero(red)[1].mean() / 10))
            if len(places) >= 3:
                break
            time.sleep(0.1)

        assert len(places) >= 3, "the red rectangle is there, and moves"
    finally:
        for process in (qcam, server):
            process.terminate()
            process.wait()
