# SPDX-License-Identifier: LGPL-2.1-or-later
"""What apt does with the package's pin, on a mock archive."""

import subprocess
from pathlib import Path

import pytest

PIN = (Path(__file__).parents[2] / "debian/libcamera.pref.in").read_text().replace("@RELEASE@", "0.7.2")


def package(name, version, source, depends=""):
    return f"Package: {name}\nVersion: {version}\nSource: {source}\nArchitecture: all\nDepends: {depends}\n"


def release(version):
    return [package("libcamera0.7", version, "libcamera"),
            package("libcamera-tools", version, "libcamera", f"libcamera0.7 (= {version})"),
            package("libcamera-ipa", version, "libcamera", f"libcamera0.7 (= {version})")]


def full_upgrade(root, offered, pin):
    parcam = package("libparcam0", "1", "parcam", "libcamera0.7 (>= 0.7.2~), libcamera0.7 (<< 0.7.2+~)")
    files = {
        "var/lib/dpkg/status": "\n".join(f"{entry}Status: install ok installed\n"
                                         for entry in [*release("0.7.2-1"), parcam]),
        "archive/Packages": "\n".join(f"{entry}Filename: x.deb\nSize: 1\n" for entry in release(offered)),
        "etc/apt/sources.list": f"deb [trusted=yes] file:{root}/archive ./\n",
        "etc/apt/preferences.d/parcam.pref": pin,
        "apt.conf": f'Dir "{root}"; Dir::State::status "{root}/var/lib/dpkg/status";',
        "var/lib/apt/lists/partial/.keep": "",
        "var/cache/apt/archives/partial/.keep": "",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)

    for action in [["update"], ["--simulate", "full-upgrade"]]:
        output = subprocess.check_output(["/usr/bin/apt-get", *action], env={"APT_CONFIG": root / "apt.conf"},
                                         text=True)
    return output


@pytest.mark.parametrize("offered", ["0.7.3-1", "0.7.2+rpt20260901-1"])
def test_a_new_release_of_libcamera_is_held(tmp_path, offered):
    assert "Remv libparcam0" in full_upgrade(tmp_path / "without", offered, "")
    output = full_upgrade(tmp_path / "with", offered, PIN)
    assert "Remv" not in output and "Inst" not in output


def test_a_new_revision_of_the_same_release_is_installed(tmp_path):
    output = full_upgrade(tmp_path, "0.7.2-2", PIN)
    assert "Inst libcamera0.7" in output and "Remv" not in output
