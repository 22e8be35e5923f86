# SPDX-License-Identifier: LGPL-2.1-or-later
"""Raw files and pictures as other programs write them, through parcam develop."""

import re
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps

from dng import ASCII, BLACK, EXPOSURE, ISO, ISO_SPEED, LONG, ORIENTATION, RATIONAL, SHORT, SOFTWARE, WHITE
from dng import read_samples, read_tags, write_dng
from harness import draw_scene, likeness, pixels

DATA = Path(__file__).parents[2] / "ipa" / "data"
WIDTH, HEIGHT = 100, 76


def mosaic(bits=10, seed=0, dark=False):
    y, x = np.indices((HEIGHT, WIDTH))
    light = 0 if dark else pixels(draw_scene(), (WIDTH, HEIGHT))[y, x, y % 2 + x % 2] / 300
    noise = np.random.default_rng(seed).normal(0, 0.004, x.shape)
    return ((0.0625 + light + noise) * (2 ** bits - 1)).round().astype(int)


def as_read(parcam, *arguments):
    """The samples and tags that parcam finds in a file, and its warnings."""
    warnings = parcam("develop", *arguments, "-o", "read.dng").stderr
    return np.array(read_samples(parcam.folder / "read.dng")), read_tags(parcam.folder / "read.dng"), warnings


@pytest.mark.parametrize("layout, order, bits, mono", [
    ("picamera2", "<", 10, False), ("picamera2", "<", 12, True), ("rpicam", "<", 12, False),
    ("rpicam", "<", 16, True), ("phone", ">", 10, False)])
def test_a_dngs_tags_are_found_wherever_they_are(parcam, layout, order, bits, mono):
    tags = {ISO: (SHORT, [423]), EXPOSURE: (RATIONAL, [1, 40])}
    write_dng(parcam.folder / "in.dng", mosaic(bits), bits, layout, order, mono, tags)
    samples, found, warnings = as_read(parcam, "in.dng")

    assert (samples == mosaic(bits)).all() and warnings == ""
    assert [float(found[tag]) for tag in (ISO, EXPOSURE, BLACK, WHITE)] == pytest.approx([423, 0.025, 64, 2 ** bits - 1])


def test_develop_shows_a_dim_room_and_its_window(parcam):
    light = np.full((HEIGHT, WIDTH), 0.012)
    light[10:40, 50:70], light[10:40, 70:90] = 0.4, 0.8
    write_dng(parcam.folder / "in.dng", (64 + 4031 * light).round().astype(int), 12)
    (parcam.folder / "global.yaml").write_text("local_tone: { enabled: false }")

    def room_and_panes(*options):
        parcam("develop", "in.dng", "-o", "out.png", *options)
        return pixels(parcam.folder / "out.png")[[60, 25, 25], [20, 60, 80], 1]

    room, dimmer, brighter = room_and_panes()
    assert room > 70 and brighter - dimmer > 12
    assert room_and_panes("--tuning", "global.yaml")[1] == 255
    # That file asks for it on request only.
    saved = Path(__file__).parents[1] / "compatibility/v1/local-tone-tuning.yaml"
    assert room_and_panes("--tuning", saved)[1] == 255


@pytest.mark.parametrize("tags, words", [
    ({ISO: None}, "no ISO"), ({ISO: (SHORT, [0])}, "no ISO"), ({EXPOSURE: None}, "no exposure time"),
    ({EXPOSURE: (RATIONAL, [1, 0])}, "no exposure time"), ({BLACK: None}, "black is guessed"), ({WHITE: None}, "no white level"),
    ({SOFTWARE: (ASCII, "PiDNG")}, "digital gain"), ({}, "generic tuning")])
def test_a_missing_value_gets_a_warning(parcam, tags, words):
    write_dng(parcam.folder / "in.dng", mosaic(), tags=tags)
    assert any("warning: in.dng" in line and words in line for line in parcam("develop", "in.dng", "-o", "out.png").stderr.splitlines())


def test_iso_may_stand_in_a_later_tag(parcam):
    write_dng(parcam.folder / "in.dng", mosaic(), layout="rpicam", tags={ISO: None, ISO_SPEED: (LONG, [800])})
    assert as_read(parcam, "in.dng")[1][ISO] == 800


def test_format_corrects_a_dngs_bayer_order_and_nothing_else(parcam):
    write_dng(parcam.folder / "in.dng", mosaic())
    _, tags, warnings = as_read(parcam, "in.dng", "--format", "SGBRG10")
    assert tags[33422] == bytes([1, 2, 0, 1]) and "read as GBRG" in warnings

    for options in [["--format", "SRGGB12"], ["--format", "R10"], ["--size", "64x48"]]:
        assert "is a DNG of 100x76 RGGB at 10 bits" in parcam("develop", "in.dng", *options, "-o", "out.png", check=False).stderr


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_dng_develops_upright(parcam, orientation):
    for name, value in [("stored", 1), ("shown", orientation)]:
        write_dng(parcam.folder / f"{name}.dng", mosaic(), tags={ORIENTATION: (SHORT, [value])})
        parcam("develop", f"{name}.dng", "-o", f"{name}.png")

    stored = Image.open(parcam.folder / "stored.png")
    stored.getexif()[ORIENTATION] = orientation
    assert np.array_equal(pixels(parcam.folder / "shown.png"), pixels(ImageOps.exif_transpose(stored)))


def test_a_dng_develops_to_sixteen_bits(parcam):
    write_dng(parcam.folder / "in.dng", mosaic(), tags={ORIENTATION: (SHORT, [6])})
    parcam("develop", "in.dng", "-o", "narrow.png")
    for name in ["wide.ppm", "wide.png"]:
        parcam("develop", "in.dng", "--depth", 16, "-o", name)

    header, samples = (parcam.folder / "wide.ppm").read_bytes().split(b"\n65535\n", 1)
    words = np.frombuffer(samples, ">u2").reshape(WIDTH, HEIGHT, 3)
    assert header == f"P6\n{HEIGHT} {WIDTH}".encode() and len(np.unique(words)) > 1000
    assert np.abs(words / 257 - pixels(parcam.folder / "narrow.png")).max() < 1.5

    # Pillow keeps the high bytes. The depth is the 25th byte of a PNG.
    assert (parcam.folder / "wide.png").read_bytes()[24] == 16
    assert np.array_equal(pixels(parcam.folder / "wide.png"), words >> 8)

    for name in ["wide.jpg", "wide.dng"]:
        assert "for a .png or a .ppm" in parcam("develop", "in.dng", "--depth", 16, "-o", name, check=False).stderr


def stored_rows(samples, bits, packed, stride):
    rows = samples.astype("<u2" if bits > 8 else "u1").view("u1")
    if packed:
        # CSI-2: the top eight bits of each sample of a group, then the rest, first sample lowest.
        low = bits - 8
        groups = samples.reshape(HEIGHT, -1, 2 if bits == 12 else 4)
        rest = ((groups & (2 ** low - 1)) << low * np.arange(groups.shape[2])).sum(axis=2, keepdims=True)
        rows = np.concatenate([groups >> low, rest >> 8 * np.arange(groups.shape[2] * low // 8) & 255], axis=2)
    rows = rows.reshape(HEIGHT, -1).astype("u1")
    return np.pad(rows, [(0, 0), (0, (stride or rows.shape[1]) - rows.shape[1])]).tobytes()


@pytest.mark.parametrize("dark", [False, True], ids=["scene", "dark"])
@pytest.mark.parametrize("bits, packed, stride, frames", [
    (10, True, 0, 1), (12, True, 0, 1), (14, True, 0, 1), (8, False, 128, 1), (10, False, 256, 1), (10, True, 128, 1),
    (8, False, 0, 2), (8, False, 0, 10), (8, False, 130, 1), (12, True, 0, 4), (12, False, 0, 3), (10, True, 128, 5)])
def test_a_headerless_layout_is_worked_out_and_named(parcam, bits, packed, stride, frames, dark):
    pictures = [mosaic(bits, seed, dark) for seed in range(frames)]
    (parcam.folder / "in.bin").write_bytes(b"".join(stored_rows(picture, bits, packed, stride) for picture in pictures))
    size = ["in.bin", "--size", f"{WIDTH}x{HEIGHT}"]

    samples, _, warnings = as_read(parcam, *size, "--format", f"SRGGB{bits}")
    assert (samples == pictures[-1]).all()
    assert ("packed" in warnings, f"to {stride} bytes" in warnings, f"{frames} frames" in warnings) == (packed, stride > 0, frames > 1)

    stated = ["--format", f"SRGGB{bits}" + "_CSI2P" * packed, "--frame", 1] + ["--stride", stride] * (stride > 0)
    samples, _, warnings = as_read(parcam, *size, *stated)
    assert (samples == pictures[0]).all() and "taken to" not in warnings


@pytest.mark.parametrize("stride, frames", [(100, 28), (112, 25)])
def test_a_size_that_fits_two_layouts_gets_both_listed(parcam, stride, frames):
    (parcam.folder / "in.bin").write_bytes(b"".join(stored_rows(mosaic(8, seed), 8, False, stride) for seed in range(frames)))
    size = ["in.bin", "--size", f"{WIDTH}x{HEIGHT}"]

    result = parcam("develop", *size, "--format", "SRGGB8", "-o", "out.png", check=False)
    listed = {int(count): options for options, count in re.findall(r"^  (--.*): (\d+) frames", result.stderr, re.M)}
    assert result.returncode == 1 and set(listed) == {28, 25}
    assert (as_read(parcam, *size, *listed[frames].split())[0] == mosaic(8, frames - 1)).all()


@pytest.mark.parametrize("data, options, message", [
    (stored_rows(mosaic(), 10, False, 0), ["--format", "SRGGB8"], "15200 bytes, but 100x76 at 8 bits takes 7600"),
    (stored_rows(mosaic(), 10, False, 0)[:HEIGHT * 150], ["--format", "SRGGB10"], "truncated"),
    (stored_rows(mosaic(8, dark=True) << 8, 16, False, 0) * 2, ["--format", "SRGGB10"], "do not fit 10 bits"),
    (bytes(7600), ["--format", "SRGGB8", "--frame", "2"], "--frame 2 is not allowed; expected 1 to 1"),
    (bytes(7600), ["--format", "SRGGB8", "--stride", "99"], "a stride of 99 is not allowed"),
    (bytes(7600), ["--format", "SRGGB10_IPU3"], "--format 'SRGGB10_IPU3' is not allowed"),
    (bytes(7600), ["--format", "SRGGB8", "--ev", "nan"], "'nan' is not allowed"),
    (bytes(7600), ["--format", "SRGGB8", "--black-level", "nan"], "'nan' is not allowed"),
    (bytes(7600), ["--format", "SRGGB8", "--gains", "2"], "expected RED,BLUE"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_what_would_be_misread_is_refused(parcam, data, options, message):
    (parcam.folder / "in.bin").write_bytes(data)
    result = parcam("develop", "in.bin", "--size", f"{WIDTH}x{HEIGHT}", *options, "-o", "out.png", check=False)
    assert result.returncode and message in result.stderr


def test_cams_frames_of_a_mono_sensor_become_a_dng(parcam):
    parcam.board("adcs2121")
    frames = np.fromfile(parcam.cam("frames.bin", "-s", "role=raw", frames=10), "<u2").reshape(10, 480, 640)
    parcam("develop", "frames.bin", "--format", "R10", "--size", "640x480", "-o", "frame.dng")

    subprocess.run(["unprocessed_raw", "-T", "frame.dng"], cwd=parcam.folder, check=True, capture_output=True)
    assert np.array_equal(Image.open(parcam.folder / "frame.dng.tiff"), frames[-1])


def turned(scene, path):
    exif = Image.Exif()
    exif[ORIENTATION] = 6
    scene.transpose(Image.Transpose.ROTATE_90).save(path, exif=exif)


def with_extraneous_bytes(scene, path):
    scene.save(path)
    path.write_bytes(path.read_bytes().replace(b"\xff\xda", b"junk\xff\xda", 1))


@pytest.mark.parametrize("name, save", [
    ("turned.jpg", turned), ("turned.png", turned), ("extra.jpg", with_extraneous_bytes),
    ("cmyk.jpg", lambda scene, path: scene.convert("CMYK").save(path))])
def test_scenes_are_read_as_viewers_show_them(parcam, scene, name, save):
    save(scene, parcam.folder / name)
    parcam.board("lz0p3821", {"scene": name})
    assert min(likeness(parcam.cam("frame.ppm"), scene)) > 0.9


def test_a_harmless_flaw_does_not_hide_a_truncation(parcam, scene):
    path = parcam.folder / "cut.jpg"
    with_extraneous_bytes(scene, path)
    path.write_bytes(path.read_bytes()[:3000])
    parcam.board("lz0p3821", {"scene": "cut.jpg"})
    assert "cut.jpg: damaged" in parcam.run("true", check=False).stderr


def test_another_sensors_tuning_gets_a_warning(parcam):
    (parcam.folder / "unnamed.yaml").write_text((DATA / "imx322.yaml").read_text().replace("sensor: imx322\n", ""))
    for tuning, warning in [(DATA / "lz0p3821.yaml", None), (DATA / "uncalibrated.yaml", None),
                            (DATA / "adcs1121.yaml", "is for the adcs1121, not the lz0p3821"),
                            ("unnamed.yaml", "is for a sensor of 1920x1080, not 352x288")]:
        parcam.board("lz0p3821", tuning=str(tuning))
        developed = parcam("develop", parcam.cam("frame.dng", "-s", "role=raw", frames=1), "--tuning", tuning, "-o", "out.ppm")
        for log in (parcam.last.stderr, developed.stderr):
            assert warning in log if warning else "this tuning" not in log


@pytest.mark.parametrize("megabytes", [200, 330])
def test_want_of_memory_gets_a_message(parcam, megabytes):
    with (parcam.folder / "big_8000x8000_SRGGB8.raw").open("wb") as file:
        file.truncate(8000 * 8000)

    result = subprocess.run([parcam.build / "parcam", "develop", file.name, "-o", "out.ppm"], cwd=parcam.folder, capture_output=True,
                            text=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2))
    assert result.returncode == 1 and "SRGGB8.raw: not enough memory" in result.stderr
    assert not list(parcam.folder.glob("out*"))
