# SPDX-License-Identifier: LGPL-2.1-or-later
"""Clients as users run them, and the GStreamer pipelines that docs/applications.md promises."""

import os
import re
import select
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from harness import MONO, SENSORS

PAGE = (Path(__file__).parents[2] / "docs/applications.md").read_text()
DOCUMENTED_CAPS = re.findall(r"^\| (\w+) \|[^|]*\| `(width=.*?)` \|$", PAGE, re.MULTILINE)


def test_the_page_has_caps_for_every_sensor():
    assert {sensor.lower() for sensor, _ in DOCUMENTED_CAPS} == set(SENSORS)


@pytest.mark.parametrize("sensor, caps", DOCUMENTED_CAPS + [("LZ0P3816", "width=64,height=48,framerate=15/1"),
                                                            ("LZ0P3821", "width=64,height=48,framerate=15/1"),
                                                            ("LZ0P3821", "width=64,height=48,framerate=30000/1001"),
                                                            ("VVL1070", "width=64,height=48,framerate=2/1")])
def test_frames_come_at_the_rate_of_the_caps(parcam, sensor, caps):
    parcam.board(sensor.lower(), {"scene": "flat"})
    numerator, denominator = map(int, re.search(r"framerate=(\d+)/(\d+)", caps).groups())
    pipeline = f"libcamerasrc ! video/x-raw,{caps} ! identity eos-after=25 ! fakesink silent=false"
    output = parcam.run("gst-launch-1.0", "-v", *pipeline.split(), timeout=60).stdout
    frames = np.array(re.findall(r"pts: 0:00:([\d.]+).*offset: (\d+)", output), float)
    assert len(frames) == 24

    # On the Agilent parts, AE's first jump lengthens a frame. Each end may be half a frame from its time.
    seconds, sensor_frames = frames[23] - frames[6]
    assert seconds == pytest.approx(17 * denominator / numerator, abs=seconds / sensor_frames)


@pytest.mark.parametrize("sensor", MONO)
def test_a_mono_sensor_has_bt709_with_no_format_named(parcam, sensor):
    parcam.board(sensor)
    output = parcam.gst("libcamerasrc ! video/x-raw,colorimetry=bt709 ! identity eos-after=7 "
                        "! multifilesink location=frame-%d").stdout
    assert "colorimetry=(string)bt709" in output

    frame = np.fromfile(parcam.folder / "frame-5", np.uint8)
    assert 16 <= frame.min() < 60 and 180 < frame.max() <= 235


def test_an_encoder_that_holds_every_buffer_is_named_in_the_log(parcam):
    parcam.board("lz0p3821")
    pipeline = "libcamerasrc ! video/x-raw,width=352,height=288 ! videoconvert ! x264enc ! fakesink"
    command = [parcam.build / "parcam", "run", "--board", "board.yaml", "--", "timeout", "60", "gst-launch-1.0"]

    with subprocess.Popen([*command, "-q", *pipeline.split()], cwd=parcam.folder, env=parcam.env, text=True,
                          stderr=subprocess.PIPE) as gst:
        told = any("x264enc tune=zerolatency" in line for line in gst.stderr)
        gst.terminate()
    assert told


@pytest.mark.parametrize("sensor, size, rate", [("adcs2121", "width=640,height=480", "17.1"),
                                                ("vvl1070", "width=160,height=160", "22.7")])
def test_a_rate_out_of_reach_is_named_in_the_log(parcam, sensor, size, rate):
    parcam.board(sensor)
    pipeline = f"libcamerasrc ! video/x-raw,{size},framerate=30/1 ! fakesink"
    command = [parcam.build / "parcam", "run", "--board", "board.yaml", "--", "timeout", "60", "gst-launch-1.0"]

    with subprocess.Popen([*command, "-q", *pipeline.split()], cwd=parcam.folder, env=parcam.env, text=True,
                          stderr=subprocess.PIPE) as gst:
        told = any(f"highest rate at this size is {rate} fps" in line for line in gst.stderr)
        gst.terminate()
    assert told


@pytest.mark.parametrize("client", ["cam -c test --capture=20 --file=frame-#.ppm",
                                    "gst-launch-1.0 libcamerasrc ! multifilesink location=frame-%d"])
def test_a_sensor_that_is_gone_ends_its_client_with_a_failure_and_no_false_frame(parcam, client):
    parcam.board("lz0p3821", {"faults": [{"kind": "disappear", "frame": 11}]})
    result = parcam.run(*client.split(), check=False, timeout=60)
    assert result.returncode == 1
    assert "the device has disappeared" in result.stderr
    assert 0 < len(list(parcam.folder.glob("frame-*"))) <= 6


def test_cam_ends_in_good_order_as_a_background_job_which_ignores_interrupts(parcam):
    parcam.board("lz0p3821", {"faults": [{"kind": "disappear", "frame": 6}]})
    assert parcam.run("sh", "-c", "cam -c test --capture=20 & wait $!", check=False, timeout=60).returncode == 1


def test_a_client_that_hangs_on_its_way_out_is_ended(parcam):
    parcam.board("lz0p3821", {"faults": [{"kind": "disappear", "frame": 11}]})
    stuck = "gst-launch-1.0 libcamerasrc ! queue leaky=downstream max-size-buffers=1 " \
            "! identity sleep-time=600000000 ! fakesink"
    result = parcam.run(*stuck.split(), check=False, timeout=60)
    assert result.returncode == 1
    assert "ending the program" in result.stderr


def test_cam_short_of_memory_fails_with_a_message(parcam):
    parcam.board("imx322", {"scene": "flat"})
    statuses = set()
    for megabytes in [*range(48, 160, 8), 4000]:
        cam = ["cam", "-c", "test", "--capture=2"]
        result = parcam.run("prlimit", f"--as={megabytes << 20}", *cam, check=False)
        # glibc aborts as libcamera starts a thread, if the stack fits with under 32 KB to spare. Nobody can catch it.
        if "failed to register TLS destructor" in result.stderr:
            result = parcam.run("prlimit", f"--as={(megabytes + 1) << 20}", *cam, check=False)
        assert result.returncode == 0 or "memory" in result.stderr, megabytes
        statuses.add(result.returncode)
    assert statuses == {0, 1}


def test_keep_running_leaves_the_client_alone(parcam):
    parcam.board("lz0p3821", {"faults": [{"kind": "disappear", "frame": 6}]})
    result = parcam("run", "--board", "board.yaml", "--keep-running", "--", "timeout", "4", "cam", "-c", "test",
                    "--capture=20", check=False)
    assert result.returncode == 124 and "interrupting" not in result.stderr


def test_a_clip_with_a_bad_frame_ends_its_client_too(parcam):
    parcam.board("lz0p3821")
    parcam("record", "clip", "--board", "board.yaml", "--frames", 5)
    os.truncate(sorted((parcam.folder / "clip").iterdir())[3], 5000)
    parcam.replay("clip")
    result = parcam.run("cam", "-c", "test", "--capture=9", "--file=frame-#.ppm", check=False, timeout=60)
    assert result.returncode == 1 and "truncated" in result.stderr
    assert len(list(parcam.folder.glob("frame-*"))) == 3


def test_the_free_pace_makes_a_playable_mp4(parcam):
    parcam.board("adcs1121")
    parcam.gst("libcamerasrc ! video/x-raw,width=352,height=288,framerate=30/1 ! identity eos-after=21 "
               "! videoconvert ! x264enc tune=zerolatency ! mp4mux ! filesink location=film.mp4")

    output = parcam.gst("filesrc location=film.mp4 ! qtdemux ! fakesink silent=false").stdout
    stamps = [float(seconds) for seconds in re.findall(r"pts: 0:00:([\d.]+)", output)]
    # The file's edit list may end just before its last frame.
    assert len(stamps) >= 19
    assert np.diff(stamps) == pytest.approx(1 / 30, rel=0.05)


def test_a_client_that_is_killed_leaves_no_ipa_worker(parcam):
    parcam.board("vvl1070", {"pace": "realtime"})
    command = [parcam.build / "parcam", "run", "--board", "board.yaml", "--", "cam", "-c", "test", "--capture=2000"]

    with subprocess.Popen(command, cwd=parcam.folder, env={**parcam.env, "LIBCAMERA_IPA_FORCE_ISOLATION": "1"},
                          text=True, stdout=subprocess.PIPE) as cam:
        assert any("seq:" in line for line in cam.stdout)
        children = " ".join(file.read_text() for file in Path(f"/proc/{cam.pid}/task").glob("*/children"))
        [worker] = [os.pidfd_open(int(child)) for child in children.split()]
        cam.kill()

    ended, _, _ = select.select([worker], [], [], 20)
    if not ended:
        signal.pidfd_send_signal(worker, signal.SIGKILL)
    os.close(worker)
    assert ended
