# SPDX-License-Identifier: LGPL-2.1-or-later
"""cam streams from the chip models through real device nodes."""

import re
import shlex

import numpy as np
import pytest

import boards
from boards import CFE, PARALLEL, SUN6I, UNICAM
from harness import correlation, draw_scene, likeness, pixels
from metadata import assert_true, shots

FRAMES, STEP = 34, 20
DIM, BRIGHT = 150, 600

CASES = {
    "imx322-i2c-unicam": ("imx322", "720p30-12", (1280, 720), 12, UNICAM),
    "imx322-i2c-cfe": ("imx322", "720p30-10", (1280, 720), 10, CFE),
    "imx322-spi-sun6i": ("imx322-spi", "720p30-10", (1280, 720), 10, SUN6I),
    "adcs2121-smbus-cfe": ("adcs2121", "320x240-10", (320, 240), 10, CFE),
    "adcs1121-sun6i": ("adcs1121", "352x288-8", (352, 288), 8, SUN6I),
    "adcs1121-no-events": ("adcs1121", "352x288-8", (352, 288), 8, {**PARALLEL, "align": 256, "mplane": True}),
    "lz0p3816-spi-unicam": ("lz0p3816", "normal", (640, 480), 8, UNICAM),
    "lz0p3821-gpio-no-events": ("lz0p3821", "normal", (352, 288), 8, {**PARALLEL, "stamp_start": True, "step": 8}),
    "vvl1070-unicam": ("vvl1070-no-dac", "160x160-div2", (160, 160), 8, UNICAM),
    "vvl1070-dac-sun6i": ("vvl1070", "160x160-div2", (160, 160), 8, SUN6I),
}


def blocks(picture):
    return picture.reshape(picture.shape[0] // 8, 8, -1, 8).mean(axis=(1, 3))


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    path = tmp_path_factory.mktemp("scene") / "scene.png"
    draw_scene().save(path)
    return path


@pytest.mark.parametrize("case", CASES)
def test_exposure_follows_a_step_in_the_light(guest, scene, case):
    name, mode, (width, height), bits, bench = CASES[case]
    light = {"scene": str(scene), "lux": DIM, "light": [{"frame": STEP, "lux": BRIGHT}]}
    board = boards.make(name, {"modes": mode}, light, bench)
    outcome = guest.run(board, f"""
        export LIBCAMERA_LOG_LEVELS=Parcam:DEBUG
        parcam run --board board.yaml -- cam -c test -s role=raw --capture={FRAMES} --metadata --file=raw-#.bin 2>log ||
            {{ cat log; exit 1; }}
    """).checked()
    log = (outcome.folder / "log").read_text()
    assert not re.search("WARN|ERROR", log), log

    taken = list(shots(outcome.output))
    assert len(taken) == FRAMES
    # Frames that the processor has no time for are not logged; those lost to damage or to late writes are.
    assert len([n for n in re.findall(r"skipping frame (\d+)", log) if int(n) > taken[0].sequence]) <= 4, log

    levels, responses = {}, []
    for shot in taken:
        truth = outcome.frames[shot.sequence]
        assert_true(shot, truth)

        (file,) = outcome.folder.glob(f"raw-*-{shot.sequence:06}.bin")
        raw = np.fromfile(file, np.uint16 if bits > 8 else np.uint8).reshape(height, width)
        file.unlink()

        # The grey background, which never clips; on a Bayer sensor, one of its colours.
        grey = raw[height // 2 - 4:height // 2 + 4:2, width // 2 - 16:width // 2 + 16:2]
        levels[shot.sequence] = (grey.mean() - truth.black) / (1 << bits)
        if grey.max() < 0.9 * (1 << bits):
            responses.append(levels[shot.sequence] / (truth.lux * shot.exposure_us * shot.gain))

    # Each picture is the one that its metadata describes.
    assert len(responses) > FRAMES // 2
    assert responses == pytest.approx([np.median(responses)] * len(responses), rel=0.15)

    before = levels[max(sequence for sequence in levels if sequence < STEP)]
    assert max(level for sequence, level in levels.items() if sequence >= STEP) > 2 * before
    assert levels[taken[-1].sequence] == pytest.approx(before, rel=0.15)

    # The IMX322's 720p is cut from the middle of its picture.
    whole = (1920, 1080) if name.startswith("imx322") else (width, height)
    left, top = (whole[0] - width) // 2, (whole[1] - height) // 2
    linear = (pixels(scene, whole)[top:top + height, left:left + width] ** 2.2) @ [0.3, 0.6, 0.1]
    assert correlation(blocks(raw), blocks(linear)) > 0.9


def test_cam_shows_the_stream_on_a_display(guest, scene):
    outcome = guest.run(boards.make("lz0p3816", simulate={"scene": str(scene)}, bench=CFE), """
        touch log
        parcam run --board board.yaml -- cam -c test -s pixelformat=XRGB8888 --display --capture >log &
        until [ $(grep -c seq: log) -ge 8 ]; do kill -0 $!; sleep 0.05; done
        screendump
        kill -INT $!
        wait $!
    """).checked()
    assert min(likeness(outcome.folder / "screen.ppm", draw_scene())) > 0.9


def test_a_start_in_the_dark_switches_filter_and_lamp_through_gpio(guest, scene):
    board = boards.make("lz0p3821", simulate={"scene": str(scene), "lux": 0, "lamp_lux": 200}, bench=UNICAM)
    board.camera["night"] = {"filter": "CAM_NIGHT.FILTER", "lamp": "CAM_NIGHT.LAMP"}
    outcome = guest.run(board, "parcam run --board board.yaml -- cam -c test --capture=1 --file=frame.ppm").checked()

    picture = pixels(outcome.folder / "frame.ppm")
    assert picture.mean() > 60 and np.ptp(picture, axis=2).max() <= 2
    switches = re.findall(r"pin night\.(.*)", (outcome.folder / "trace.log").read_text())
    assert switches == ["filter 1", "lamp 1", "lamp 0", "filter 0"]


def test_a_picture_reaches_the_memory_of_a_dma_buf(guest, scene):
    """The example syncs before it reads, which in the bench's heap discards all that is only in the cache."""
    outcome = guest.run(boards.make("lz0p3821", simulate={"scene": str(scene)}, bench=UNICAM), f"""
        export LIBCAMERA_LOG_LEVELS=DmaBufAllocator:DEBUG
        parcam run --board board.yaml -- {shlex.quote(str(guest.build / "examples/capture"))} test frame.ppm
    """).checked()
    assert "Using /dev/dma_heap/linux,cma" in outcome.output
    assert min(likeness(outcome.folder / "frame.ppm", draw_scene())) > 0.9


def test_the_guests_interrupts_are_prompt_while_it_fills_memory(guest):
    """Every check of a timestamp rests on this, and would otherwise fail once in a while."""
    outcome = guest.run(boards.make("vvl1070", {"modes": "160x160-div2"}, bench=UNICAM), """
        parcam run --board board.yaml -- cam -c test -s role=raw --capture=100 --metadata &
        while kill -0 $! 2>/dev/null; do dd if=/dev/zero of=filler bs=1M count=200 status=none; rm filler; done
        wait $!
    """).checked()

    taken = list(shots(outcome.output))
    assert len(taken) == 100
    for shot in taken:
        assert_true(shot, outcome.frames[shot.sequence])
