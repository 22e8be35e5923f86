# SPDX-License-Identifier: LGPL-2.1-or-later
"""What every command does with the files and streams that it writes to."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml

ROOT = Path(__file__).parents[2]
DARK = "dark_64x48_SRGGB10.raw"
CAMERA = "--sim -c sim/vvl1070"
COMPARE = f"tune compare {DARK} base.yaml"

# Each is followed by the name of a file.
WRITERS = [f"tune {DARK} -o", f"tune {DARK} -o other.yaml --report", "tune import pi.json -o", f"{COMPARE} --report",
           f"doctor {CAMERA} --write", "tune measure --sim -c sim/lz0p3821 --only gain --gains"]


@pytest.fixture
def shell(parcam):
    np.random.default_rng(0).normal(64, 2, (48, 64)).round().astype("<u2").tofile(parcam.folder / DARK)
    (parcam.folder / "base.yaml").write_text("version: 1\n")
    (parcam.folder / "pi.json").write_bytes((ROOT / "test/tune/foreign/raspberry-pi.json").read_bytes())
    return lambda line: subprocess.run(["sh", "-c", f'"$0" {line}', parcam.build / "parcam"], cwd=parcam.folder,
                                       capture_output=True, text=True, errors="replace", timeout=240)


@pytest.mark.parametrize("command", [*WRITERS, f"develop {DARK} -o"])
def test_a_read_only_file_is_refused(parcam, shell, command):
    path = parcam.folder / "kept.png"
    path.touch(0o444)
    result = shell(f"{command} kept.png")
    assert result.returncode == 1 and "kept.png: is read-only" in result.stderr and path.stat().st_size == 0


@pytest.mark.parametrize("command", WRITERS)
def test_standard_output_is_appended_to(parcam, shell, command):
    notes = parcam.folder / "notes"
    notes.write_text("My notes\n")
    assert shell(f"{command} /dev/stdout >>notes").returncode == 0
    assert notes.read_text().startswith("My notes\n")
    assert any(start in notes.read_text() for start in ["version: 1", "<html", "code,"])


def test_a_replaced_file_keeps_its_owner_and_mode(parcam, shell):
    path = parcam.folder / "theirs.yaml"
    path.touch(0o640)
    owner = (1234, 5678) if os.geteuid() == 0 else (os.geteuid(), max([os.getegid(), *os.getgroups()]))
    os.chown(path, *owner)

    assert shell("tune import pi.json -o theirs.yaml").returncode == 0
    after = path.stat()
    assert after.st_size and (after.st_uid, after.st_gid, after.st_mode & 0o777) == (*owner, 0o640)


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("command", ["--help", "list --sim", f"doctor {CAMERA}", "regs --sim -c sim/imx322", "tune check base.yaml",
                                     f"record clip {CAMERA} --frames 1", f"tune {DARK} -o out.yaml",
                                     f"{COMPARE} --report out.html", f"tune capture shots {CAMERA} --only dark"])
def test_lost_output_is_a_failure(shell, command, redirection):
    result = shell(f"{command} {redirection}")
    assert result.returncode == 1 and "cannot write to standard output" in result.stderr


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
@pytest.mark.parametrize("command, made", [
    (f"tune {DARK} -o out.yaml", "out.yaml"), (f"develop {DARK} -o out.png", "out.png"),
    (f"record clip {CAMERA} --frames 1", "clip/frame-000000.dng"), (f"{COMPARE} --report out.html", "out.html")])
def test_the_work_is_done_without_stderr(parcam, shell, command, made, redirection):
    assert shell(f"{command} {redirection}").returncode == 0 and (parcam.folder / made).stat().st_size


def test_a_failure_keeps_its_status_without_stderr(shell):
    assert shell("tune check absent.yaml 2>/dev/full").returncode == 1


def test_a_latin_1_name_leaves_reports_and_tunings_valid(parcam, shell):
    odd = os.fsdecode(b"d\xe9j\xe0_\xc2\x85_")
    for name in [DARK, "base.yaml", "pi.json"]:
        (parcam.folder / name).rename(parcam.folder / (odd + name))

    for command in [f"tune {odd}{DARK} --base {odd}base.yaml -o {odd}.yaml --report out", f"tune import {odd}pi.json -o out",
                    f"tune compare {odd}{DARK} {odd}base.yaml --report out", f"tune compare {odd}{DARK} {odd}base.yaml --csv out"]:
        assert shell(command).returncode == 0
        text = (parcam.folder / "out").read_bytes().decode()
        assert "d\ufffdj\ufffd" in (yaml.safe_load(text)["source"] if "import" in command else text)
