# SPDX-License-Identifier: LGPL-2.1-or-later
"""libcamerasrc: negotiation, rates and pixel values."""

import re

import numpy as np
import pytest

from harness import SENSORS, SIZES, likeness, pixels

FRAMES = 8
ENOUGH = f"identity eos-after={FRAMES + 1}"


def last_frame(parcam, caps, convert="videoconvert ! video/x-raw,format=RGBx !"):
    for old in parcam.folder.glob("gst-*"):
        old.unlink()
    parcam.gst(f"libcamerasrc ! video/x-raw,{caps} ! {ENOUGH} ! {convert} multifilesink location=gst-%d")
    return np.fromfile(parcam.folder / f"gst-{FRAMES - 1}", np.uint8).astype(float)


def cams_picture(parcam, width, height):
    return pixels(parcam.cam("cam.ppm", "-s", f"width={width},height={height}", frames=FRAMES))


@pytest.mark.parametrize("sensor", SENSORS)
def test_no_caps_make_a_playable_video(parcam, scene, sensor):
    parcam.board(sensor, {"scene": "scene.png", "pace": "realtime"})
    parcam.gst(f"libcamerasrc ! videoconvert ! {ENOUGH} ! vp8enc deadline=1 ! webmmux ! filesink location=video.webm")
    parcam.gst("filesrc location=video.webm ! decodebin ! videoconvert ! pngenc ! multifilesink location=%d.png")

    assert likeness(parcam.folder / f"{FRAMES - 1}.png", scene, SIZES[sensor])[0] > 0.9


@pytest.mark.parametrize("sensor", ["lz0p3821", "adcs1121"])
def test_every_format_on_offer_shows_cams_picture(parcam, scene, sensor):
    parcam.board(sensor, {"scene": "scene.png"})
    names = {"NV12": "NV12", "YUV420": "I420", "YUYV": "YUY2", "RGB888": "BGR", "BGR888": "RGB", "R8": "GRAY8",
             "R16": "GRAY16_LE", "XRGB8888": "BGRx", "XBGR8888": "RGBx", "ARGB8888": "BGRA", "ABGR8888": "RGBA"}
    offered = re.findall(r"Pixelformat: (\w+)", parcam.run("cam", "-c", "test", "--info").stdout)
    assert set(offered) == {*names, "RGB161616", "BGR161616"} - ({"R8", "R16"} if sensor == "lz0p3821" else set())

    expected = cams_picture(parcam, 322, 240)
    for name in names.keys() & offered:
        got = last_frame(parcam, f"format={names[name]},width=322,height=240").reshape(240, 322, 4)[..., :3]
        assert np.abs(got - expected).mean() < 2.5, name


def test_a_sideways_camera_is_upright_in_cam_and_gstreamer(parcam, scene):
    parcam.board("lz0p3821", {"scene": "scene.png"})
    expected = np.rot90(cams_picture(parcam, 352, 288))

    parcam.board("lz0p3821", {"scene": "scene.png"}, rotation=90)
    assert np.abs(pixels(parcam.cam("cam.ppm", frames=FRAMES)) - expected).mean() < 1
    assert np.abs(last_frame(parcam, "width=288,height=352").reshape(352, 288, 4)[..., :3] - expected).mean() < 3


def test_a_colour_sensor_gives_luma_as_r8_and_colour_where_no_format_is_named(parcam, scene):
    parcam.board("lz0p3821", {"scene": "scene.png"})
    expected = cams_picture(parcam, 320, 240)
    assert np.abs(last_frame(parcam, "width=320,height=240").reshape(240, 320, 4)[..., :3] - expected).mean() < 2.5

    grey = np.fromfile(parcam.cam("grey", "-s", "width=320,height=240,pixelformat=R8", frames=FRAMES), np.uint8)
    assert np.abs(grey[-320 * 240:].reshape(240, 320) - expected @ [0.299, 0.587, 0.114]).mean() < 1


@pytest.mark.parametrize("name, width, height", [("I420", 800, 650), ("I420", 754, 480), ("I420", 352, 288),
                                                 ("I420", 160, 160), ("I420", 126, 96), ("I420", 322, 242),
                                                 ("NV12", 1456, 1088), ("NV12", 754, 480), ("RGB", 754, 480)])
def test_odd_widths_do_not_shear(parcam, scene, name, width, height):
    parcam.board("imx322", {"scene": "scene.png"})
    caps = f"format={name},width={width},height={height}" + ("" if name == "RGB" else ",colorimetry=1:4:7:1")
    got = last_frame(parcam, caps).reshape(height, width, 4)[..., :3]
    assert np.abs(got - cams_picture(parcam, width, height)).mean() < 2.5


@pytest.mark.parametrize("rate", ["15/1", "30/1", "30000/1001"])
def test_the_rate_matches_the_caps(parcam, rate):
    parcam.board("imx322", {"pace": "realtime"})
    caps = f"video/x-raw,width=1280,height=720,framerate={rate}"
    output = parcam.gst(f"libcamerasrc ! {caps} ! {ENOUGH} ! fakesink silent=false").stdout
    assert f"framerate=(fraction){rate}" in output

    # By sequence number, so that a frame dropped on a busy machine does not count.
    frames = re.findall(r"pts: 0:00:([\d.]+).*offset: (\d+)", output)
    (first, first_number), (last, last_number) = frames[0], frames[-1]
    numerator, denominator = map(int, rate.split("/"))
    period = (float(last) - float(first)) / (int(last_number) - int(first_number))
    assert period == pytest.approx(denominator / numerator, rel=0.0008)


@pytest.mark.parametrize("colorimetry, red, blue", [("bt601", 0.299, 0.114), ("bt709", 0.2126, 0.0722)])
def test_pixel_values_match_the_colorimetry(parcam, scene, colorimetry, red, blue):
    parcam.board("lz0p3816", {"scene": "scene.png", "noise": 0})
    srgb = cams_picture(parcam, 640, 480)[100:180, 120:260].mean(axis=(0, 1)) / 255
    linear = ((srgb + 0.055) / 1.055) ** 2.4
    if colorimetry == "bt601":
        linear = np.linalg.solve(rgb_to_xyz([0.63, 0.31, 0.155], [0.34, 0.595, 0.07]),
                                 rgb_to_xyz([0.64, 0.3, 0.15], [0.33, 0.6, 0.06]) @ linear)

    r, g, b = 1.099 * linear ** 0.45 - 0.099
    y = red * r + (1 - red - blue) * g + blue * b
    expected = [16 + 219 * y, 128 + 112 * (b - y) / (1 - blue), 128 + 112 * (r - y) / (1 - red)]

    yuyv = last_frame(parcam, f"format=YUY2,width=640,height=480,colorimetry={colorimetry}", convert="")
    got = yuyv.reshape(480, 320, 4)[100:180, 60:130].mean(axis=(0, 1))[[0, 1, 3]]
    assert got == pytest.approx(expected, abs=1.5)


@pytest.mark.parametrize("caps, colorimetry", [("format=NV12", "bt709"), ("format=RGB", "sRGB")])
def test_high_definition_video_is_rec709_and_rgb_stays_srgb(parcam, caps, colorimetry):
    parcam.board("imx322", {"scene": "flat"})
    output = parcam.gst(f"libcamerasrc ! video/x-raw,{caps},width=1280,height=720 ! identity eos-after=2 ! fakesink")
    assert f"colorimetry=(string){colorimetry}" in output.stdout


@pytest.mark.parametrize("sensor", ["imx322", "lz0p3821"])
@pytest.mark.parametrize("order", [1, -1])
def test_two_pads_negotiate_in_either_order(parcam, sensor, order):
    parcam.board(sensor, {"scene": "flat"})
    formats = ["RGB", "NV12,colorimetry=bt709"][::order]
    branches = [f"camera.{pad} ! video/x-raw,width=320,height=240,format={name} ! queue ! identity eos-after=3 "
                f"! multifilesink location={name[:3]}-%d" for pad, name in zip(["src", "src_0"], formats)]
    parcam.gst("libcamerasrc name=camera " + " ".join(branches))
    assert (parcam.folder / "RGB-1").exists() and (parcam.folder / "NV1-1").exists()


def rgb_to_xyz(x, y):
    primaries = np.array([x, y, 1 - np.add(x, y)])
    return primaries * np.linalg.solve(primaries, [0.3127 / 0.329, 1, 0.3583 / 0.329])
