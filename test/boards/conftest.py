# SPDX-License-Identifier: LGPL-2.1-or-later
"""Builds the modules once. Each board is a boot of its own, because its device tree is."""

from pathlib import Path

import pytest

from debian_kernel import ROOT
from harness import draw_scene, find_sensors
from soc import BootFiles


def pytest_addoption(parser):
    parser.addoption("--build", default=ROOT / "build", type=Path)


def pytest_unconfigure(config):
    """Ends as utils/dev test does."""
    stats = config.pluginmanager.get_plugin("terminalreporter").stats
    print(f"{len(stats.get('passed', []))} passed, {len(stats.get('failed', []) + stats.get('error', []))} failed")


def pytest_configure(config):
    find_sensors(config.getoption("--build").resolve())


@pytest.fixture(scope="session")
def boot_files(request, tmp_path_factory):
    return BootFiles(request.config.getoption("--build").resolve(), tmp_path_factory.mktemp("boot_files"))


@pytest.fixture(scope="session")
def scene(tmp_path_factory):
    path = tmp_path_factory.mktemp("scene") / "scene.png"
    draw_scene().save(path)
    return str(path)
