# SPDX-License-Identifier: LGPL-2.1-or-later
"""What each kind of camera loads into an application."""

import re
import shutil

import yaml

from harness import Parcam

CORE = {"libparcam", "pipeline_parcam", "ipa_parcam", "libfmt", "libhwy", "libyaml-0", "libgpiod", "libi2c"}
PICTURES = {"libpng16", "libturbojpeg"}


def loaded(parcam):
    """Beyond what libcamera itself needs. The example links no picture library, which cam does."""
    example = parcam.build / "examples/capture"
    log = parcam.run("env", "LD_DEBUG=files", example, "test", "out.ppm", check=False).stderr
    [libcamera] = set(re.findall(r"calling init: (.*/libcamera\.so.*)", log))
    own = parcam.run("env", "-u", "LD_PRELOAD", "ldd", libcamera).stdout

    def names(text):
        return set(re.findall(r"/([^/\s]+?)\.so\b", text))

    return names("\n".join(re.findall(r"calling init: (.*)", log))) - names(own) - {"libcamera"}, log


def test_a_real_camera_loads_no_simulator_and_no_file_reader(parcam):
    camera = {"id": "test", "sensor": "imx322", "control": {"device": "absent"}, "capture": {"media": "absent"}}
    (parcam.folder / "board.yaml").write_text(yaml.safe_dump({"version": 1, "cameras": [camera]}))

    libraries, log = loaded(parcam)
    assert "Adding camera 'test'" in log and "ipa_parcam" in libraries
    assert libraries <= CORE


def test_the_simulator_loads_picture_readers_only_for_a_file(parcam, scene):
    parcam.board("lz0p3821")
    assert loaded(parcam)[0] - CORE == {"simulator"}

    parcam.board("lz0p3821", {"scene": "scene.png"})
    libraries, _ = loaded(parcam)
    assert libraries >= {"scene_reader", *PICTURES} and not libraries & {"raw_reader", "libraw_r", "libtiff"}


def test_a_replay_loads_no_simulator(parcam):
    parcam.board("lz0p3821")
    parcam("record", "clip", "--board", "board.yaml", "--frames", 2)
    parcam.replay("clip")

    libraries, _ = loaded(parcam)
    assert "raw_reader" in libraries and not libraries & {"simulator", "scene_reader"}


def test_a_missing_module_is_named(parcam):
    moved = parcam.folder / "moved"
    moved.mkdir()
    shutil.copy(parcam.build / "parcam", moved)
    (moved / "parcam-source").symlink_to((parcam.build / "parcam-source").resolve())

    lone = Parcam(moved, parcam.folder)
    libraries = parcam.build.glob("subprojects/**/libcamera*.so")
    lone.env["LD_LIBRARY_PATH"] = ":".join(str(path.parent) for path in libraries)
    result = lone("list", "--sim", check=False)
    assert result.returncode and "simulator.so" in result.stderr and "install parcam again" in result.stderr
