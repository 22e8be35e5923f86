# SPDX-License-Identifier: LGPL-2.1-or-later
"""OpenEXR and 16-bit PNG, written and read by their specifications, and raw frames of them."""

import re
import struct
import subprocess
import zlib

import numpy as np
from PIL import Image

from harness import SIZES

# By then, the exposure that the first request asks for is in force.
SETTLED = 6
EXR_TYPES = {"<f2": 1, "<f4": 2}


def write_exr(path, channels, origin=(0, 0), display=None, kind="<f4", **attributes):
    """Uncompressed. A channel that is smaller than the largest is subsampled."""
    height, width = max(plane.shape for plane in channels.values())
    steps = {name: height // len(channels[name]) for name in sorted(channels)}
    data = (*origin, origin[0] + width - 1, origin[1] + height - 1)
    listed = b"".join(name.encode() + struct.pack("<x4i", EXR_TYPES[kind], 0, n, n) for name, n in steps.items())

    attributes = {"channels": ("chlist", listed + b"\0"), "compression": ("compression", b"\0"),
                  "dataWindow": ("box2i", struct.pack("<4i", *data)),
                  "displayWindow": ("box2i", struct.pack("<4i", *(display or data))),
                  "lineOrder": ("lineOrder", b"\0"), "pixelAspectRatio": ("float", struct.pack("<f", 1)),
                  "screenWindowCenter": ("v2f", bytes(8)), "screenWindowWidth": ("float", struct.pack("<f", 1)),
                  **attributes}
    header = struct.pack("<2i", 20000630, 2) + b"".join(
        f"{name}\0{typed}\0".encode() + struct.pack("<i", len(value)) + value
        for name, (typed, value) in attributes.items()) + b"\0"

    rows = [b"".join(channels[name][y // n].astype(kind).tobytes() for name, n in steps.items() if y % n == 0)
            for y in range(height)]
    chunks = [struct.pack("<2i", origin[1] + y, len(row)) + row for y, row in enumerate(rows)]
    offsets = np.cumsum([len(header) + 8 * height] + [len(chunk) for chunk in chunks[:-1]])
    path.write_bytes(header + offsets.astype("<u8").tobytes() + b"".join(chunks))


def rgb_channels(light, layer=""):
    return {layer + name: light[..., index] for index, name in enumerate("RGB")}


def read_exr(path, scratch):
    """Of R, G and B. OpenEXR's own tool makes one uncompressed tile of them, which ends the file."""
    header = subprocess.check_output(["exrheader", path], text=True)
    left, top, right, bottom = map(int, re.search(r"dataWindow.*\((\S+) (\S+)\) - \((\S+) (\S+)\)", header).groups())
    width, height = right - left + 1, bottom - top + 1
    kind = np.dtype("<f2" if "R, 16-bit" in header else "<f4")

    subprocess.run(["exrmaketiled", "-z", "none", "-t", str(width), str(height), path, scratch], check=True)
    samples = np.frombuffer(scratch.read_bytes()[-3 * width * height * kind.itemsize:], kind)
    return samples.reshape(height, 3, width).transpose(0, 2, 1)[..., ::-1].astype(np.float32)


def write_png16(path, values, **chunks):
    """Grey, grey and alpha, RGB or RGBA, from 0 to 1."""
    height, width, channels = values.shape
    rows = b"".join(b"\0" + row.tobytes() for row in np.round(values * 65535).astype(">u2"))
    chunks = {"IHDR": struct.pack(">2I5B", width, height, 16, [0, 4, 2, 6][channels - 1], 0, 0, 0), **chunks,
              "IDAT": zlib.compress(rows), "IEND": b""}
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind.encode() + data + struct.pack(">I", zlib.crc32(kind.encode() + data))
        for kind, data in chunks.items()))


def raw_frames(parcam, sensor, scene, luxes):
    """One frame of a flawless chip at each illuminance, at one exposure, from 0 at black to 1 at full scale."""
    steps = [{"frame": SETTLED + index, "lux": float(lux)} for index, lux in enumerate([0, *luxes])]
    parcam.board(sensor, {"scene": str(scene), "ideal": True, "light": steps})
    (parcam.folder / "manual.yaml").write_text(
        "frames:\n- 0: { ExposureTimeMode: 1, AnalogueGainMode: 1, ExposureTime: 5000, AnalogueGain: 1.0 }\n")
    parcam.cam("raw-#.bin", "-s", "role=raw", "--script=manual.yaml", frames=SETTLED + len(steps))

    depth = int(re.search(r"\dx\d+-[A-Z]+(\d+)", parcam.last.stderr)[1])
    files = {int(path.stem.split("-")[-1]): path for path in parcam.folder.glob("raw-*.bin")}
    black, *frames = [np.fromfile(files[step["frame"]], "u1" if depth == 8 else "<u2")
                      .reshape(SIZES[sensor][::-1]).astype(np.float32) for step in steps]
    for path in files.values():
        path.unlink()
    return [(frame - black) / (2 ** depth - 1 - black) for frame in frames]


def responses(parcam, sensor):
    """Of each pixel to red, green and blue, for each lux. From 8-bit pictures, in which 255 is white."""
    planes = []
    for colour in ("#f00", "#0f0", "#00f"):
        Image.new("RGB", (8, 8), colour).save(parcam.folder / "primary.png")
        dim, bright = raw_frames(parcam, sensor, "primary.png", [400, 1600])
        planes.append(np.where(bright < 0.8, bright / 1600, dim / 400))
    return np.dstack(planes)


def fill(light, size):
    """Cropped about the centre, and scaled by Pillow."""
    height, width = light.shape[:2]
    step = min(width / size[0], height / size[1])
    x, y = max(0, (width - step * size[0]) / 2), max(0, (height - step * size[1]) / 2)
    return np.dstack([Image.fromarray(light[..., colour].astype(np.float32))
                      .resize(size, Image.Resampling.BILINEAR, (x, y, width - x, height - y)) for colour in range(3)])


def ratios_by_stop(parcam, sensor, scene, light, response):
    """The chip's signal over the expected one, for each stop from white. No chip spans them all at one illuminance."""
    expected = (fill(light, SIZES[sensor]) * response).sum(axis=2)
    stops = np.round(np.log2(np.maximum(expected / response.sum(axis=2), 1e-12)))
    luxes = 400 * 4.0 ** np.arange(-5, 8)

    ratios = np.full(expected.shape, np.nan)
    for lux, frame in zip(luxes, raw_frames(parcam, sensor, scene, luxes)):
        well_exposed = (expected * lux > 0.18) & (expected * lux <= 0.72)
        ratios[well_exposed] = frame[well_exposed] / (expected[well_exposed] * lux)

    seen = ~np.isnan(ratios)
    ratios, stops = ratios[seen], stops[seen]
    return {int(stop): float(np.median(ratios[stops == stop]))
            for stop, count in zip(*np.unique(stops, return_counts=True)) if count >= 25}
