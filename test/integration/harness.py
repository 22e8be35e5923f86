# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs parcam as a user would, and compares pictures."""

import os
import re
import subprocess

import numpy as np
import yaml
from PIL import Image, ImageDraw, ImageOps

# Every sensor that has a model, and its first mode's size. conftest.py fills them before the tests are collected.
SENSORS, COLOUR, MONO, SIZES = [], [], [], {}


def find_sensors(build):
    listed = subprocess.check_output([build / "parcam", "list", "--sim"], text=True)
    for name, width, height, raw in re.findall(r"^sim/(\w+):.*\n.*\n +\S+ +(\d+)x(\d+) +(\w+)", listed, re.M):
        SENSORS.append(name)
        (MONO if raw.startswith("R") else COLOUR).append(name)
        SIZES[name] = int(width), int(height)
    assert COLOUR and MONO, listed


class Parcam:
    def __init__(self, build, folder):
        self.build = build
        self.folder = folder
        self.env = {**os.environ, "GST_REGISTRY": str(build / "gst-registry.bin")}

    def __call__(self, *arguments, check=True, timeout=240):
        result = subprocess.run([self.build / "parcam", *map(str, arguments)], cwd=self.folder, env=self.env,
                                capture_output=True, text=True, timeout=timeout)
        assert not check or result.returncode == 0, result.stdout[-3000:] + result.stderr[-3000:]
        return result

    def board(self, sensor, simulate=None, **keys):
        """Writes board.yaml, with one camera named "test" that runs free unless told otherwise."""
        camera = {"id": "test", "sensor": sensor, "simulate": {"pace": "free", **(simulate or {})}, **keys}
        (self.folder / "board.yaml").write_text(yaml.safe_dump({"version": 1, "cameras": [camera]}))

    def replay(self, frames, **keys):
        """The same, with a camera that replays."""
        camera = {"id": "test", "replay": {"frames": str(frames), "pace": "free", **keys}}
        (self.folder / "board.yaml").write_text(yaml.safe_dump({"version": 1, "cameras": [camera]}))

    def run(self, *program, **options):
        result = self("run", "--board", "board.yaml", "--", *program, **options)
        assert "violation" not in result.stderr
        return result

    def cam(self, file, *options, frames=8):
        """Returns the path of the last frame."""
        path = self.folder / file
        path.unlink(missing_ok=True)
        self.last = self.run("cam", "-c", "test", f"--capture={frames}", f"--file={file}", *options)
        assert "ERROR" not in self.last.stderr
        return path

    def history(self, name):
        """Of each frame that cam captured with --metadata."""
        return re.findall(rf"\b{name} = (.*)", self.last.stdout)

    def metadata(self, name):
        """Of the last of them."""
        return self.history(name)[-1]

    def gst(self, pipeline):
        return self.run("gst-launch-1.0", "-v", *pipeline.split())


def draw_scene():
    picture = Image.new("RGB", (640, 480), (128, 128, 128))
    draw = ImageDraw.Draw(picture)
    draw.rectangle((100, 80, 280, 200), fill=(180, 50, 50))
    draw.ellipse((360, 90, 520, 230), fill=(60, 160, 70))
    draw.polygon([(110, 400), (200, 260), (290, 400)], fill=(50, 60, 170))
    draw.rectangle((330, 260, 430, 440), fill=(225, 225, 225))
    draw.rectangle((430, 260, 560, 440), fill=(35, 35, 35))
    return picture


def pixels(picture, size=None):
    picture = picture if isinstance(picture, Image.Image) else Image.open(picture)
    if size:
        picture = ImageOps.fit(picture.convert("RGB"), size, Image.Resampling.BOX)
    return np.asarray(picture.convert("RGB"), dtype=float)


def correlation(a, b):
    return np.corrcoef(a.ravel(), b.ravel())[0, 1]


def likeness(path, scene, sensor_size=None):
    """How a picture follows its scene in brightness, red minus green and blue minus green."""
    width, height = Image.open(path).size
    if sensor_size:
        scene = ImageOps.fit(scene, sensor_size)
    # Cells of 16 pixels or more, in which the colour moire of a model's perfect lens averages out.
    columns = max(10, min(48, width // 16))
    small = (columns, max(2, round(columns * height / width)))
    got, expected = pixels(path, small), pixels(scene, small)

    # What the camera's exposure has clipped has no colour to compare.
    unclipped = got.max(axis=2) < 250
    got, expected = got[unclipped], expected[unclipped]

    def planes(rgb):
        return rgb.mean(axis=-1), rgb[..., 0] - rgb[..., 1], rgb[..., 2] - rgb[..., 1]

    return [correlation(a, b) if a.std() > 1e-6 else 0.0 for a, b in zip(planes(got), planes(expected))]
