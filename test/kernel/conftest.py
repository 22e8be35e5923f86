# SPDX-License-Identifier: LGPL-2.1-or-later
"""One guest serves all the tests."""

import shutil
from pathlib import Path

import pytest

from debian_kernel import ROOT, Kernel
from guest import Guest

collect_ignore = [] if shutil.which("dt-validate") else ["test_binding.py"]


def pytest_addoption(parser):
    parser.addoption("--build", default=ROOT / "build", type=Path)


@pytest.fixture(scope="session")
def build(request):
    return request.config.getoption("--build").resolve()


@pytest.fixture(scope="session")
def kernel(build):
    return Kernel(build)


@pytest.fixture(scope="session")
def guest(build, tmp_path_factory):
    guest = Guest(build, tmp_path_factory.mktemp("guest"))
    yield guest
    guest.close()
