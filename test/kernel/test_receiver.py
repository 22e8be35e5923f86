# SPDX-License-Identifier: LGPL-2.1-or-later
"""The back ends' harder ways: lent buffers, restarts without events, a wide bus, a busy line and a lost device."""

import re

import numpy as np
import pytest

import boards

DOCTOR = "parcam doctor --board board.yaml"


def capture(guest, exposures, bench, faults=()):
    """Checks that request, metadata, model and pixels agree. Returns the number of frames that were not copied.

    The light rises with every frame, so a picture in the wrong buffer shows.
    """
    light = [{"frame": n, "lux": 100 * 1.04 ** n} for n in range(60)]
    board = boards.make("adcs1121", {"modes": "176x144-8"}, {"scene": "flat", "light": light, "faults": list(faults)}, bench)
    script = ", ".join(f"{n}: {{ ExposureTimeMode: 1, AnalogueGainMode: 1, AnalogueGain: 1, ExposureTime: {time} }}"
                       for n, time in enumerate(exposures))
    outcome = guest.run(board, f"""
        echo 'frames: [{script}]' >script.yaml
        export LIBCAMERA_LOG_LEVELS=Parcam:DEBUG
        parcam run --board board.yaml -- cam -c test -s role=raw --script script.yaml --capture={len(exposures)} \
            --metadata --file=raw-#.bin
    """).checked()

    sequences = [int(number) for number in re.findall(r"seq: (\d+)", outcome.output)]
    reported = [int(time) for time in re.findall(r"\tExposureTime = (\d+)", outcome.output)]
    assert reported == pytest.approx(exposures, abs=40)
    assert reported == pytest.approx([outcome.frames[n].exposure_us for n in sequences], abs=1)

    responses = []
    for sequence in sequences:
        (file,) = outcome.folder.glob(f"raw-*-{sequence:06}.bin")
        truth = outcome.frames[sequence]
        responses.append((np.fromfile(file, np.uint8).mean() - truth.black) / (truth.exposure_us * truth.lux))
    assert responses == pytest.approx([np.median(responses)] * len(exposures), rel=0.02)
    return outcome.output.count("captured in place")


@pytest.mark.parametrize("mplane", [False, True])
def test_raw_frames_go_straight_into_the_applications_buffers(guest, mplane):
    assert capture(guest, [12000] * 20, {"mplane": mplane}) >= 12


def test_padded_frames_are_copied(guest):
    assert capture(guest, [12000] * 8, {"align": 64}) == 0


@pytest.mark.parametrize("frame_sync", [False, True])
def test_lent_buffers_and_metadata_stay_right_across_restarts_and_skipped_frames(guest, frame_sync):
    """A write that is held up makes a frame with the old settings, which is skipped."""
    exposures = [12000] * 8 + [9000, 14000, 10000] + [13000] * 7 + [9000] * 6
    assert capture(guest, exposures, {"frame_sync": frame_sync}, [{"kind": "late_write", "frame": 6, "count": 3}]) > 0


def test_a_mode_is_picked_from_a_wider_bus(guest):
    board = boards.make("adcs2121", {"modes": "320x240-8"}, bench={"packed": True})
    board.camera["capture"]["bus_width"] = 10
    assert "D2 to D9 all move" in guest.run(board, DOCTOR).checked().output


def test_an_adapter_with_byte_transfers_only_is_refused_for_sixteen_bit_registers(guest):
    board = boards.make("imx322")
    board.camera["control"].update(boards.SMBUS)
    assert "use a full I2C adapter" in guest.run(board, "parcam regs --board board.yaml GAIN").output


def test_a_busy_line_names_its_holder(guest):
    board = boards.make("adcs1121")
    board.camera["control"]["pins"]["imode1"] = {"chip": "/dev/gpiochip0", "line": "CAM_NRST"}
    assert "is busy, in use by 'parcam'; stop that" in guest.run(board, DOCTOR).output


def test_a_device_that_disappears_gives_an_error(guest):
    board = boards.make("adcs2121", {"modes": "640x480-8"})
    board.camera["capture"] = {"video": "/dev/video9"}
    outcome = guest.run(board, f"""
        for module in /modules/vivid/*; do insmod $module 2>/dev/null || true; done
        insmod /modules/vivid.ko node_types=1 num_inputs=1 input_types=0 vid_cap_nr=9
        trap 'rmmod vivid' EXIT
        # With a plain video node, nothing else powers the sensor.
        exec 4</dev/v4l-subdev0 5</dev/v4l-subdev1
        {DOCTOR} >log &
        until grep -qE "answers|FAIL" log; do sleep 0.05; done
        sleep 0.3
        echo vivid.0 >/sys/bus/platform/drivers/vivid/unbind
        wait $! || cat log
    """)
    assert re.search("FAIL.*/dev/video9.*the device has gone", outcome.output), outcome.output
