# SPDX-License-Identifier: LGPL-2.1-or-later
"""parcam tune compare, on clips and on simulated cameras."""

import base64
import csv
import io
import os
import pty
import signal
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
import yaml
from PIL import Image

from harness import pixels

RAW = ["--format", "SGRBG8", "--size", "320x240", "--black-level", "16"]
OUTPUTS = ["--report", "page.html", "--csv", "numbers.csv"]


class Page(HTMLParser):
    def __init__(self, parcam):
        super().__init__()
        self.tags, self.text, self.rows, self.in_cell = [], "", [], False
        self.feed((parcam.folder / "page.html").read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self.in_cell:
            self.rows[-1][-1] += data

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]

    def crops(self):
        return [pixels(io.BytesIO(base64.b64decode(img["src"].split(",")[1]))) for img in self.all("img")]

    def lines(self):
        return [[tuple(map(float, point.split(","))) for point in line["points"].split()]
                for line in self.all("polyline")]


def tunings(parcam, **files):
    for name, keys in files.items():
        (parcam.folder / f"{name}.yaml").write_text(yaml.safe_dump({"version": 1, **keys}))
    return [f"{name}.yaml" for name in files]


def grey_clip(parcam, frames, size=(320, 240), name="clip.raw"):
    samples = np.random.default_rng(1).normal(40, 2, (frames, size[1], size[0])).round().astype(np.uint8)
    samples.tofile(parcam.folder / name)
    return name


def compare(parcam, *arguments):
    """Each tuning's columns."""
    parcam("tune", "compare", *arguments, *OUTPUTS)
    return read_numbers(parcam)


def read_numbers(parcam):
    runs = {}
    for row in csv.DictReader((parcam.folder / "numbers.csv").open(newline="")):
        run = runs.setdefault(row.pop("tuning"), {})
        for column, value in row.items():
            run.setdefault(column, []).append(float(value) if value else None)
    return runs


def test_a_key_shows_in_its_own_figures(parcam):
    files = tunings(parcam, own={}, noisy={"denoise": {"enabled": False}}, bright={"agc": {"target": 0.4}})
    own, noisy, bright = compare(parcam, grey_clip(parcam, 12), *files, *RAW, "--stride=320").values()

    assert own["frame"] == noisy["frame"] == bright["frame"] == list(range(12))
    assert noisy["luma_noise"][-1] > 1.1 * own["luma_noise"][-1]
    assert noisy["digital_gain"] == own["digital_gain"]
    assert bright["digital_gain"][-1] > 1.2 * own["digital_gain"][-1]
    assert bright["level"][-1] > own["level"][-1] + 10

    page = Page(parcam)
    assert page.rows[:4] == [["Key", "A own.yaml", "B noisy.yaml", "C bright.yaml"],
                             ["agc.target", "default", "default", "0.4"],
                             ["denoise.enabled", "default", "false", "default"],
                             ["", "A own.yaml", "B noisy.yaml", "C bright.yaml"]]
    assert len(page.crops()) == len(page.all("image")) == 9
    assert all(link.startswith("data:") for _, tag in page.tags for key, link in tag.items() if key in ("src", "href"))


def test_level_and_noise_are_those_of_the_picture(parcam):
    files = tunings(parcam, noisy={"denoise": {"enabled": False}})
    (run,) = compare(parcam, grey_clip(parcam, 9), *files, *RAW).values()

    crop = Page(parcam).crops()[-1]
    luma, cb, cr = np.moveaxis(np.asarray(Image.fromarray(crop.astype(np.uint8)).convert("YCbCr"), dtype=float), 2, 0)
    assert luma.shape == (240, 320)
    assert run["level"][-1] == pytest.approx(luma.mean(), abs=0.6)
    assert run["luma_noise"][-1] == pytest.approx(luma.std(), rel=0.1)

    # Chroma's blotches are as large as a block, so its figure lies under the whole picture's deviation.
    plane = np.column_stack([np.ones(256), *np.divmod(np.arange(256), 16)])
    blocks = [channel.reshape(15, 16, 20, 16).transpose(1, 3, 0, 2).reshape(256, -1) for channel in (cb, cr)]
    variances = np.mean([np.linalg.lstsq(plane, one, rcond=None)[1] / 253 for one in blocks], axis=0)
    assert run["chroma_noise"][-1] == pytest.approx(np.sqrt(np.percentile(variances, 25)), rel=0.03)


def test_temporal_noise_leaves_out_texture(parcam):
    random = np.random.default_rng(1)
    frames = random.normal(60, 8, (240, 320)) + random.normal(0, 1, (3, 240, 320))
    frames.round().astype(np.uint8).tofile(parcam.folder / "clip.raw")
    (run,) = compare(parcam, "clip.raw", *tunings(parcam, noisy={"denoise": {"enabled": False}}), *RAW).values()

    *_, before, after = (crop @ [0.299, 0.587, 0.114] for crop in Page(parcam).crops())
    assert run["temporal_noise"][0] is None
    assert run["temporal_noise"][-1] == pytest.approx((after - before).std() / np.sqrt(2), rel=0.12)
    assert run["temporal_noise"][-1] < run["luma_noise"][-1] / 4


def test_edges_are_not_noise_and_the_crop_can_be_placed(parcam):
    flat = np.random.default_rng(1).normal(40, 1.5, (480, 1280))
    striped = flat.copy()
    striped[:, :500] += np.where(np.arange(500) // 6 % 2, 15, -15)
    noise = []
    for frame in flat, striped:
        frame.round().astype(np.uint8).tofile(parcam.folder / "one_1280x480_8bit_GRBG.raw")
        (run,) = compare(parcam, "one_1280x480_8bit_GRBG.raw", "--black-level=16", "--crop=0,0").values()
        noise.append(run["luma_noise"][-1] / run["level"][-1])

    assert noise[1] == pytest.approx(noise[0], rel=0.15)
    (crop,) = Page(parcam).crops()
    assert crop[:, :480].std() > 3 * crop[:, 510:].std()

    np.fliplr(striped).round().astype(np.uint8).tofile(parcam.folder / "one_1280x480_8bit_GRBG.raw")
    compare(parcam, "one_1280x480_8bit_GRBG.raw", "--black-level=16")
    assert Page(parcam).crops()[0][:, 200:].std() > 3 * crop[:, 510:].std()


def test_one_frame_is_shown_settled(parcam):
    files = tunings(parcam, own={}, bright={"agc": {"target": 0.4}})
    parcam("develop", grey_clip(parcam, 1), *RAW, "-o", "frame.dng")
    short = compare(parcam, "frame.dng", *files)
    long = compare(parcam, "frame.dng", *files, "--frames=40")

    for name in files:
        assert short[name]["frame"] == [0]
        assert short[name]["level"][0] == pytest.approx(long[name]["level"][-1], abs=2)


def test_a_folder_is_a_clip(parcam):
    (parcam.folder / "clip").mkdir()
    grey_clip(parcam, 9)
    for frame in range(1, 10):
        parcam("develop", "clip.raw", *RAW, "--frame", frame, "-o", f"clip/{frame}.dng")

    files = tunings(parcam, own={})
    assert compare(parcam, "clip", *files)["own.yaml"]["level"] == \
        compare(parcam, "clip.raw", *files, *RAW)["own.yaml"]["level"]


def test_a_long_run_is_thinned_and_keeps_its_spike(parcam):
    samples = np.full((2500, 64, 64), 40, np.uint8)
    samples[1233] = 200
    samples.tofile(parcam.folder / "long_64x64_8bit_GRBG.raw")
    (run,) = compare(parcam, "long_64x64_8bit_GRBG.raw", "--black-level=16", "--stride=64").values()
    assert len(run["frame"]) == 2500 and np.argmax(run["level"]) == 1233

    level = Page(parcam).lines()[3]
    assert len(level) <= 2000
    top = min(level, key=lambda point: point[1])
    assert (top[0] - level[0][0]) / (level[-1][0] - level[0][0]) == pytest.approx(1233 / 2499, abs=0.002)
    assert top[1] < level[-1][1] - 50


def test_ae_follows_a_step_in_the_light(parcam):
    parcam.board("lz0p3821", {"scene": "flat", "light": [{"frame": 30, "lux": 1600}]})
    (run,) = compare(parcam, "--board", "board.yaml", "--frames", 70).values()

    before = max(i for i, frame in enumerate(run["frame"]) if frame < 30)
    assert len(run["frame"]) == 70
    assert run["lux"][-1] / run["lux"][before] == pytest.approx(4, rel=0.05)
    assert run["exposure_ms"][-1] < 0.5 * run["exposure_ms"][before]
    assert run["level"][-1] == pytest.approx(run["level"][before], rel=0.05)
    assert any(run["ae_searching"][before:]) and not run["ae_searching"][-1]
    plotted = [values for column, values in run.items() if column not in ("frame", "seconds")]
    assert [len(line) for line in Page(parcam).lines()] == [70 - values.count(None) for values in plotted]
    assert len(plotted) == 12


def test_each_tuning_starts_from_the_seed_at_any_pace(parcam):
    files = tunings(parcam, one={"agc": {"target": 0.25}}, same={"AGC": {"Target": "0.250"}})
    runs = []
    for pace in "realtime", "free":
        parcam.board("vvl1070", {"pace": pace})
        runs += compare(parcam, "--board", "board.yaml", *files, "--frames", 10).values()

    assert all(run == runs[0] for run in runs)
    assert runs[0]["chroma_noise"] == [None] * 10
    assert "the tunings are the same" in Page(parcam).text


def test_controls(parcam):
    settings = ["ExposureTimeMode=manual", "exposuretime=5000", "AwbEnable=false", "ColourGains=1.5,2"]
    (run,) = compare(parcam, "--sim", "-c", "sim/lz0p3816", "--frames=3",
                     *(f"--set={one}" for one in settings)).values()

    assert run["exposure_ms"] == pytest.approx([5] * 3, rel=0.05)
    assert (run["red_gain"], run["blue_gain"]) == ([1.5] * 3, [2] * 3)


def test_names_and_values_stay_text(parcam):
    markup = '<script>"a", & b'
    parcam.board("vvl1070", id=markup)
    files = tunings(parcam, **{markup: {"source": markup}, "=1+1": {"source": markup * 10}})
    runs = compare(parcam, "--board", "board.yaml", *files, "--frames=2")

    page = Page(parcam)
    assert list(runs) == [files[0], "./=1+1.yaml"]
    assert not page.all("script")
    assert f"Tunings compared: {markup}" in page.text
    assert page.rows[:2] == [["Key", f"A {files[0]}", "B =1+1.yaml"], ["source", markup, "its own" + markup * 10]]


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_frames(parcam):
    terminal, child = pty.openpty()
    with subprocess.Popen([parcam.build / "parcam", "tune", "compare", "--sim", "-c", "sim/vvl1070", *OUTPUTS,
                           *tunings(parcam, a={}, b={}), "--frames=1000000"],
                          cwd=parcam.folder, stderr=child) as process:
        os.close(child)
        shown = b""
        while b"1000000" not in shown:
            shown += os.read(terminal, 100)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
    os.close(terminal)

    page = Page(parcam)
    assert f"interrupted at frame {len(read_numbers(parcam)['a.yaml']['frame'])} of 1000000" in page.text
    assert len(page.crops()) == 1


@pytest.mark.parametrize("arguments, message", [
    ("good.yaml wrong.yaml --report page.html", "wrong.yaml:2: agc.targt: unknown key"),
    ("good.yaml absent.yaml --report page.html", "absent.yaml: cannot read"),
    ("good.yaml --report absent/page.html", "absent/page.html: cannot be written"),
    ("good.yaml --report page.html --csv absent/numbers.csv", "absent/numbers.csv: cannot be written"),
    ("good.yaml --report page.html --csv ./page.html", "is named twice"),
    ("--report good.yaml", "good.yaml: is a tuning's or a board's name"),
    ("good.yaml", "give --report"),
    ("good.yaml " * 13 + "--report page.html", "at most 12"),
    ("--report page.html --crop 5000,0", "outside the picture"),
    ("--report page.html --size 64x64", "describe a clip"),
    ("--report page.html --set Exposure=1", "ExposureValue"),
    ("--report page.html --set ExposureValue=100", "expected 1 number from"),
    ("--report page.html --set AeMeteringMode=middle", "MeteringSpot"),
])
def test_mistakes_are_found_before_the_work(parcam, arguments, message):
    tunings(parcam, good={}, wrong={"agc": {"targt": 0.2}})
    before = {path: path.read_bytes() for path in parcam.folder.iterdir()}
    result = parcam("tune", "compare", "--sim", "-c", "sim/vvl1070", "--frames=1000000000", *arguments.split(),
                    check=False)

    assert result.returncode == 1 and message in result.stderr
    assert {path: path.read_bytes() for path in parcam.folder.iterdir()} == before


def test_a_clip_is_needed_and_never_overwritten(parcam):
    files = tunings(parcam, a={}, b={})
    assert "give a clip before the tunings" in parcam("tune", "compare", *files, *OUTPUTS, check=False).stderr
    result = parcam("tune", "compare", grey_clip(parcam, 1), *files, *RAW, "--report", "clip.raw", check=False)
    assert "clip.raw: is named twice" in result.stderr
