# SPDX-License-Identifier: LGPL-2.1-or-later
"""Simulated scenes in OpenEXR and 16-bit PNG, and films."""

import os
import struct
import subprocess
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms

from harness import SENSORS, SIZES
from hdr import SETTLED, ratios_by_stop, raw_frames, read_exr, responses, rgb_channels, write_exr, write_png16

SENSOR = "lz0p3821"
Y, X = np.mgrid[0:72, 0:88]
# Smooth, with no symmetry, and nowhere above white.
LIGHT = np.dstack([0.1 + X / 110, 0.1 + Y / 90, 0.9 - (X + Y) / 200])
GREY = LIGHT[..., [0, 0, 0]]
SRGB = np.where(LIGHT <= 0.0031308, 12.92 * LIGHT, 1.055 * LIGHT ** (1 / 2.4) - 0.055)


def assert_shows(parcam, scene, light, codes=1, lux=400):
    write_exr(parcam.folder / "plain.exr", rgb_channels(light))
    [got], [expected] = (raw_frames(parcam, SENSOR, name, [lux]) for name in (scene, "plain.exr"))
    assert expected.std() > 0.03
    assert abs(got - expected).max() < (codes + 0.5) / 230


def refusal(parcam, scene):
    parcam.board(SENSOR, {"scene": scene})
    result = parcam("list", "--board", "board.yaml", check=False)
    assert result.returncode != 0
    return result.stderr


@pytest.mark.parametrize("sensor", SENSORS)
def test_every_stop_comes_through_linearly(parcam, sensor):
    stops = np.arange(-13, 10)
    width, height = SIZES[sensor]
    light = np.tile(2.0 ** stops[np.arange(width) * len(stops) // width, None], (height, 1, 3))
    write_exr(parcam.folder / "wedge.exr", rgb_channels(light))

    ratios = ratios_by_stop(parcam, sensor, "wedge.exr", light, responses(parcam, sensor))
    assert ratios == pytest.approx({stop: 1 for stop in stops}, abs=0.02)


@pytest.mark.parametrize("channels, options, light", [
    (rgb_channels(LIGHT), {"kind": "<f2"}, LIGHT),
    ({**rgb_channels(LIGHT), "A": X / 88, "Z": Y}, {}, LIGHT),
    ({"Y": GREY[..., 0]}, {"kind": "<f2"}, GREY),
    (rgb_channels(LIGHT), {"origin": (-30, 1000)}, LIGHT),
    (rgb_channels(LIGHT), {"origin": (-4, -6), "display": (0, 0, 79, 59)}, LIGHT[6:66, 4:84]),
    (rgb_channels(LIGHT[10:50, 20:]), {"origin": (20, 10), "display": (0, 0, 87, 71)},
     LIGHT * ((X >= 20) & (Y >= 10) & (Y < 50))[..., None]),
    ({**rgb_channels(GREY, "View.AO."), **rgb_channels(LIGHT, "View.Combined.")}, {}, LIGHT),
    (rgb_channels(LIGHT[..., [1, 2, 0]]),
     {"chromaticities": ("chromaticities", struct.pack("<8f", 0.3, 0.6, 0.15, 0.06, 0.64, 0.33, 0.3127, 0.329))},
     LIGHT),
], ids=["half", "alpha", "luminance", "offset", "overscan", "region", "layers", "primaries"])
def test_an_exr_reads_however_it_is_saved(parcam, channels, options, light):
    write_exr(parcam.folder / "saved.exr", channels, **options)
    assert_shows(parcam, "saved.exr", light)


@pytest.mark.parametrize("options", [["-z", "piz"], ["-m", "-z", "zip", "-t", "16", "16"]])
def test_a_tiled_exr_reads(parcam, options):
    write_exr(parcam.folder / "lines.exr", rgb_channels(LIGHT))
    subprocess.run(["exrmaketiled", *options, "lines.exr", "tiled.exr"], cwd=parcam.folder, check=True)
    assert np.allclose(read_exr(parcam.folder / "lines.exr", parcam.folder / "tile.exr"), LIGHT)
    assert_shows(parcam, "tiled.exr", LIGHT)


def test_an_exr_of_luminance_and_chroma_keeps_its_colour(parcam):
    light = GREY * [1.0, 0.5, 0.25]
    luminance = light @ [0.2126, 0.7152, 0.0722]
    chroma = (light / luminance[..., None] - 1)[::2, ::2]
    write_exr(parcam.folder / "yc.exr", {"Y": luminance, "RY": chroma[..., 0], "BY": chroma[..., 2]}, kind="<f2")
    assert_shows(parcam, "yc.exr", light)


def test_values_that_are_no_light_harm_no_neighbour(parcam):
    saved, light = LIGHT.copy(), LIGHT.copy()
    saved[30, 10:50:10], light[30, 10:50:10] = [[np.nan], [-5], [-np.inf], [np.inf]], [[0], [0], [0], [65504]]
    write_exr(parcam.folder / "odd.exr", rgb_channels(saved))
    assert_shows(parcam, "odd.exr", light)


def test_a_lamp_saturates_and_has_no_dark_ring(parcam):
    light = np.full(LIGHT.shape, 0.5)
    light[30, 40] = 1e30
    write_exr(parcam.folder / "lamp.exr", rgb_channels(light))
    [frame] = raw_frames(parcam, SENSOR, "lamp.exr", [400])
    assert frame.min() == frame[:2, :2].min() > 0.1 and frame.max() > 0.95


def linear_profile():
    """Little CMS's sRGB profile, with the exponent of its curve replaced by a plain 1."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    at = profile.index(b"para") + 8
    return profile[:at] + struct.pack(">2Hi", 0, 0, 65536) + profile[at + 8:]


def iccp(profile):
    # Stored, since libpng takes a very short chunk for a damaged one.
    return b"icc\0\0" + zlib.compress(profile, 0)


@pytest.mark.parametrize("values, chunks, light", [
    (LIGHT, {}, LIGHT),
    (LIGHT[..., :1], {}, GREY),
    (np.dstack([LIGHT, X / 88]), {}, 1 + (LIGHT - 1) * (X / 88)[..., None]),
    (LIGHT, {"gAMA": struct.pack(">I", 100000)}, LIGHT),
    (LIGHT ** (1 / 1.8), {"gAMA": struct.pack(">I", 55556)}, LIGHT),
    (SRGB, {"gAMA": struct.pack(">I", 45455)}, LIGHT),
    (SRGB, {"sRGB": b"\0"}, LIGHT),
    (SRGB, {"iCCP": iccp(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())}, LIGHT),
    (LIGHT, {"gAMA": struct.pack(">I", 45455), "iCCP": iccp(linear_profile())}, LIGHT),
    (SRGB, {"cICP": bytes([1, 13, 0, 1])}, LIGHT),
    (LIGHT, {"cICP": bytes([1, 8, 0, 1]), "sRGB": b"\0"}, LIGHT),
    (LIGHT[::-1, ::-1], {"eXIf": b"MM\0*" + struct.pack(">IHHHIHHI", 8, 1, 274, 3, 1, 3, 0, 0)}, LIGHT),
], ids=["untagged", "grey", "alpha", "gamma-1", "gamma-1.8", "gamma-srgb", "srgb", "icc-srgb", "icc-linear",
        "cicp-srgb", "cicp-linear", "turned"])
def test_a_16_bit_png_reads_as_it_says(parcam, values, chunks, light):
    write_png16(parcam.folder / "deep.png", values, **chunks)
    assert_shows(parcam, "deep.png", light)


def test_a_16_bit_png_in_srgb_keeps_shadows_finer_than_16_linear_bits(parcam):
    write_png16(parcam.folder / "dark.png", 12.92 * LIGHT / 4096, sRGB=b"\0")
    assert_shows(parcam, "dark.png", LIGHT / 4096, lux=400 * 4096)


def test_a_bad_scene_gets_its_name_and_the_cause(parcam):
    folder, channels = parcam.folder, rgb_channels(LIGHT)
    write_exr(folder / "huge.exr", channels, dataWindow=("box2i", struct.pack("<4i", 0, 0, 10 ** 9, 10 ** 9)))
    write_exr(folder / "depth.exr", {"Z": X})
    write_exr(folder / "outside.exr", channels, display=(100, 100, 200, 200))
    write_exr(folder / "cut.exr", channels)
    write_png16(folder / "huge.png", LIGHT, IHDR=struct.pack(">2I5B", 60000, 60000, 16, 2, 0, 0, 0))
    write_png16(folder / "pq.png", LIGHT, cICP=bytes([9, 16, 0, 1]))
    write_png16(folder / "profile.png", LIGHT, iCCP=iccp(bytes(300)))
    write_png16(folder / "cut.png", LIGHT)
    for name in ("cut.exr", "cut.png"):
        os.truncate(folder / name, (folder / name).stat().st_size // 2)
    (folder / "empty").mkdir()

    for name, cause in {"huge.exr": "the size 1000000001x1000000001 is outside", "depth.exr": "no one layer",
                        "outside.exr": "no pixel is inside", "cut.exr": "damaged", "huge.png": "the size 60000x60000",
                        "pq.png": "its cICP chunk", "profile.png": "its ICC profile", "cut.png": "damaged PNG",
                        "empty": "the folder has no pictures"}.items():
        assert f"{name}: {cause}" in refusal(parcam, name)


@pytest.fixture
def film(parcam):
    """Reflects 0.2, 0.4, 0.6, 0.8 and 1, in pictures of several kinds and sizes."""
    folder = parcam.folder / "film"
    folder.mkdir()
    write_exr(folder / "shot1.exr", {"Y": np.full((4, 4), 0.2)})
    write_png16(folder / "shot2.png", np.full((30, 20, 1), 0.4))
    write_exr(folder / "shot9.EXR", {"Y": np.full((9, 16), 0.6)})
    write_png16(folder / "shot10.png", np.full((8, 8, 3), 0.8))
    Image.new("RGB", (64, 48), "white").save(folder / "shot100.jpg")
    for name in ("notes.txt", "._shot2.png"):
        (folder / name).write_text("no picture")
    return folder


@pytest.mark.parametrize("sensor", SENSORS)
def test_a_film_plays_in_natural_order_and_loops(parcam, film, sensor):
    levels = np.array([frame.mean() for frame in raw_frames(parcam, sensor, "film", [300] * 11)])
    assert levels / levels.max() == pytest.approx([((SETTLED + 1 + n) % 5 + 1) / 5 for n in range(11)], abs=0.02)


def test_a_bad_picture_in_a_film_is_named_and_the_film_goes_on(parcam, film):
    os.truncate(film / "shot10.png", 50)
    parcam.board(SENSOR, {"scene": "film"})
    result = parcam.run("cam", "-c", "test", "--capture=12")
    assert "shot10.png: damaged PNG" in result.stderr
    shown = [int(line.split("seq: ")[1][:6]) % 5 for line in result.stdout.splitlines() if "seq: " in line]
    # The camera may also skip the frame after a damaged one.
    assert len(shown) == 12 and set(shown) - {4} == {0, 1, 2}

    os.truncate(film / "shot1.exr", 50)
    assert "shot1.exr: damaged" in refusal(parcam, "film")


def test_memory_does_not_grow_with_a_film(parcam, film):
    def peak(pictures):
        for index in range(pictures):
            write_exr(film / f"take{index}.exr", rgb_channels(LIGHT))
        parcam.board(SENSOR, {"scene": "film"})
        process = subprocess.Popen([parcam.build / "parcam", "run", "--board", "board.yaml", "--", "cam", "-c", "test",
                                    "--capture=200"], cwd=parcam.folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return usage.ru_maxrss * 1024

    # Each picture that was kept would add more than a megabyte.
    short = peak(0)
    assert peak(195) < short + 20e6
