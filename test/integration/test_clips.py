# SPDX-License-Identifier: LGPL-2.1-or-later
"""parcam record, and replay cameras in real clients."""

import os
import resource
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml

from dng import ORIENTATION, SHORT, read_samples, read_tags, write_dng
from harness import SENSORS, SIZES, likeness, pixels

DESCRIPTION = 270


def record(parcam, sensor="lz0p3821", frames=5, *options, **simulate):
    parcam.board(sensor, simulate)
    parcam("record", "clip", "--board", "board.yaml", "--frames", frames, *options)
    return sorted((parcam.folder / "clip").iterdir())


def stamp(path):
    return yaml.safe_load(read_tags(path)[DESCRIPTION])


def reported(parcam, name):
    return [float(value) for value in parcam.history(name)]


def refusal(parcam):
    result = parcam("run", "--board", "board.yaml", "--", "cam", "-c", "test", "--capture=5", check=False)
    assert "ERROR" in result.stderr or result.returncode
    return result.stderr


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_clip_replays_sample_for_sample_with_its_labels(parcam, sensor):
    files = record(parcam, sensor, 8, light=[{"frame": 6, "lux": 3000}])
    stamps = [stamp(file) for file in files]
    assert len(files) == 8 and len({each["exposure_ns"] for each in stamps}) > 1

    parcam.replay("clip")
    parcam.cam("raw.bin", "--stream=role=raw", "--metadata", frames=8)
    assert (parcam.folder / "raw.bin").read_bytes() == b"".join(read_samples(file).tobytes() for file in files)
    assert reported(parcam, "ExposureTime") == pytest.approx([each["exposure_ns"] / 1e3 for each in stamps], abs=0.51)
    assert reported(parcam, "AnalogueGain") == pytest.approx([each["gain"] for each in stamps], rel=1e-5)

    times = np.array(reported(parcam, "SensorTimestamp"))
    assert times - times[0] == pytest.approx([each["time_ns"] for each in stamps], abs=2)

    def run():
        picture = parcam.cam("frame.ppm", "--metadata", frames=12).read_bytes()
        return picture, [line for line in parcam.last.stdout.splitlines() if " = " in line and "Timestamp" not in line]

    assert run() == run()


def test_a_replay_looks_as_the_live_camera_did(parcam, scene):
    record(parcam, "lz0p3816", 20, scene="scene.png", lux=60)
    live = pixels(parcam.cam("live.ppm", frames=20), (40, 30))
    parcam.replay("clip")
    assert abs(pixels(parcam.cam("replay.ppm", frames=20), (40, 30)) - live).mean() < 3


def test_manual_settings_and_the_mode_are_recorded(parcam):
    files = record(parcam, "imx322", 2, "--mode", "720p60-10", "--exposure", 4000, "--gain", 2)
    for file in files:
        assert read_samples(file).shape == (720, 1280)
        assert stamp(file)["exposure_ns"] == pytest.approx(4e6, rel=0.01)
        assert stamp(file)["gain"] == pytest.approx(2, rel=0.02)
        assert stamp(file)["frame_ns"] == pytest.approx(1e9 / 60, rel=1e-3)


def test_a_folder_with_frames_is_not_recorded_over(parcam):
    before = [file.read_bytes() for file in record(parcam)]
    result = parcam("record", "clip", "--board", "board.yaml", "--frames", 2, check=False)
    assert result.returncode == 1 and "clip: holds raw files already" in result.stderr
    assert [file.read_bytes() for file in sorted((parcam.folder / "clip").iterdir())] == before


@pytest.mark.parametrize("options, status", [([], 0), (["--frames", "1000000"], 1)])
def test_ctrl_c_leaves_whole_frames_and_counts_them(parcam, options, status):
    parcam.board("vvl1070", {"pace": "realtime"})
    with subprocess.Popen([parcam.build / "parcam", "record", "clip", "--board", "board.yaml", *options], text=True,
                          cwd=parcam.folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        assert "Recording frame 1" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        output = process.stdout.read()

    files = list((parcam.folder / "clip").iterdir())
    assert process.returncode == status and f"Saved {len(files)} frame" in output
    assert all(read_samples(file).shape == SIZES["vvl1070"] for file in files)


def test_a_write_that_fails_leaves_no_part_of_a_frame(parcam):
    parcam.board("vvl1070")
    result = subprocess.run([parcam.build / "parcam", "record", "clip", "--board", "board.yaml", "--frames", "50"],
                            cwd=parcam.folder, capture_output=True, text=True,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10000, 10000)))
    assert result.returncode == 1 and "frame-000000.dng: cannot write" in result.stderr
    assert "Saved 0 frames" in result.stderr and not list((parcam.folder / "clip").iterdir())


@pytest.mark.parametrize("harm, cause", [
    (Path.unlink, "is missing"),
    (lambda file: file.write_bytes(file.read_bytes()[:30000]), "truncated"),
    (lambda file: file.write_bytes(b""), "truncated"),
    (lambda file: write_dng(file, np.full((48, 64), 200)), "is 64x48"),
])
def test_a_bad_frame_is_named(parcam, harm, cause):
    harm(record(parcam)[2])
    parcam.replay("clip")
    assert f"frame-000002.dng: {cause}" in refusal(parcam)


def test_frames_with_no_header_replay_in_order(parcam):
    frames = np.random.default_rng(1).integers(100, 140, (3, 48, 64)).astype("<u2")
    frames.tofile(parcam.folder / "film.bin")
    parcam.replay("film.bin", format="SBGGR10", size="64x48", black_level=64, fps=12.5)
    assert parcam.cam("raw.bin", "--stream=role=raw", "--metadata", frames=6).read_bytes() == frames.tobytes() * 2
    assert reported(parcam, "FrameDuration") == [80000] * 6

    parcam.replay("film.bin")
    assert "give replay.format and replay.size" in refusal(parcam)


@pytest.mark.parametrize("layout, order", [("picamera2", "<"), ("cam", ">"), ("phone", "<")])
def test_other_programs_dngs_replay_by_the_numbers_in_their_names(parcam, layout, order):
    (parcam.folder / "shots").mkdir()
    frames = np.random.default_rng(2).integers(100, 900, (3, 48, 64)).astype("<u2")
    for number, frame in zip((9, 10, 12), frames):
        write_dng(parcam.folder / f"shots/shot{number}.dng", frame, layout=layout, order=order)

    parcam.replay("shots")
    assert parcam.cam("raw.bin", "--stream=role=raw", "--metadata", frames=3).read_bytes() == frames.tobytes()
    assert reported(parcam, "ExposureTime") == [20000] * 3
    assert "shot11.dng: is missing" in parcam.last.stderr


@pytest.mark.parametrize("name", ["film.bin", "clip"])
def test_a_file_that_is_truncated_during_a_replay_is_named(parcam, name):
    victim = record(parcam)[3]
    parcam.replay(name)
    if name == "film.bin":
        victim = parcam.folder / name
        np.full((8, 48, 64), 100, "<u2").tofile(victim)
        parcam.replay(name, format="SBGGR10", size="64x48", stride=128)

    with subprocess.Popen([parcam.build / "parcam", "record", "copy", "--board", "board.yaml"], cwd=parcam.folder,
                          stderr=subprocess.PIPE, text=True) as process:
        assert any("Recording frame" in line for line in process.stderr)
        os.truncate(victim, victim.stat().st_size // 2)
        log = process.stderr.read()
    assert process.returncode == 1 and victim.name in log and "truncated" in log


@pytest.mark.parametrize("orientation, rotation", [(3, 180), (6, 270), (8, 90)])
def test_a_dngs_orientation_is_the_cameras_rotation(parcam, orientation, rotation):
    y, x = np.indices((48, 64))
    write_dng(parcam.folder / "a.dng", 100 + 3 * x + 9 * y, tags={ORIENTATION: (SHORT, [orientation])})
    parcam.replay("a.dng")
    assert f"Rotation = {rotation}" in parcam.run("cam", "-c", "test", "--list-properties").stdout

    parcam("develop", "a.dng", "-o", "a.png")
    live, developed = pixels(parcam.cam("cam.ppm")), pixels(parcam.folder / "a.png")
    assert live.shape == developed.shape and np.corrcoef(live[..., 1].flat, developed[..., 1].flat)[0, 1] > 0.95


def test_gstreamer_takes_a_replay(parcam, scene):
    record(parcam, "lz0p3816", 12, scene="scene.png")
    parcam.replay("clip")
    parcam.gst("libcamerasrc ! video/x-raw,width=640,height=480 ! identity eos-after=12 ! videoconvert ! pngenc "
               "! multifilesink location=frame.png")
    assert min(likeness(parcam.folder / "frame.png", scene)) > 0.9


@pytest.mark.parametrize("command", [["doctor"], ["regs"], ["tune", "capture", "shots"]])
def test_commands_that_need_a_sensor_say_so(parcam, command):
    record(parcam)
    parcam.replay("clip")
    result = parcam(*command, "--board", "board.yaml", check=False)
    assert result.returncode == 1 and "test replays a clip, and has no sensor" in result.stderr


def test_a_version_1_clip_replays(parcam):
    folder = Path(__file__).parents[1] / "compatibility" / "v1"
    files = sorted((folder / "clip").iterdir())
    parcam.last = parcam("run", "--board", folder / "replay-board.yaml", "--", "cam", "-c", "film", "--capture=2",
                         "--stream=role=raw", "--metadata", "--file=raw.bin")
    assert (parcam.folder / "raw.bin").read_bytes() == b"".join(file.read_bytes()[read_tags(file)[273]:][:160 * 160]
                                                                for file in files)
    assert reported(parcam, "ExposureTime") == [round(stamp(file)["exposure_ns"] / 1e3) for file in files]
