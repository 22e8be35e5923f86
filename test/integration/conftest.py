# SPDX-License-Identifier: LGPL-2.1-or-later
"""The options and fixtures of the tests that run whole programs."""

from pathlib import Path

import pytest

from harness import Parcam, draw_scene, find_sensors


def pytest_addoption(parser):
    parser.addoption("--build", default=Path(__file__).parents[2] / "build", type=Path)
    parser.addoption("--scenes", type=Path, help="a folder with kodak/*.png, hdr/*.exr and raw/*.raw")


def pytest_configure(config):
    find_sensors(config.getoption("--build").resolve())


def pytest_ignore_collect(collection_path, config):
    """Photographs are not part of the project, so their tests exist only when they are given."""
    if collection_path.name.startswith("test_scenes") and not config.getoption("--scenes"):
        return True
    return None


@pytest.fixture
def parcam(request, tmp_path):
    return Parcam(request.config.getoption("--build").resolve(), tmp_path)


@pytest.fixture
def scenes(request):
    return request.config.getoption("--scenes").resolve()


@pytest.fixture
def scene(tmp_path):
    """A picture with no symmetry, as scene.png in the test's folder."""
    picture = draw_scene()
    picture.save(tmp_path / "scene.png")
    return picture
