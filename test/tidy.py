# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs clang-tidy on the project's files, in batches, since most of its time goes to the headers they share."""

import hashlib
import json
import os
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TOOL = "clang-tidy-19"
CONFIG = Path(__file__).resolve().parent.parent / ".clang-tidy"


@dataclass
class Unit:
    source: Path
    flags: tuple[str, ...]
    # The source itself, or what a batch includes.
    files: list[Path]


def batch_of(build: Path, flags: tuple[str, ...], files: list[Path]) -> Unit:
    text = "".join(f"#include <{file}> // NOLINT(bugprone-suspicious-include)\n" for file in files)
    source = build / "tidy" / f"batch-{hashlib.sha256(repr((flags, files)).encode()).hexdigest()[:16]}.cpp"
    source.write_text(text)
    return Unit(source, flags, files)


def units_of(build: Path, wanted: set[Path]) -> list[Unit]:
    """A target's files have the same flags. A file that several targets compile counts once."""
    targets: dict[tuple[str, ...], list[Path]] = {}
    left = set(wanted)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        source = (build / entry["file"]).resolve()
        if source in left:
            left.remove(source)
            words = shlex.split(entry["command"])
            first = next(i for i, word in enumerate(words) if word.startswith("-"))
            targets.setdefault(tuple(words[first:words.index("-MD")]), []).append(source)

    units = []
    for flags, files in targets.items():
        # Highway includes such a file again for each processor.
        alone = [file for file in files if len(files) == 1 or "foreach_target.h" in file.read_text()]
        units += [Unit(file, flags, [file]) for file in alone]
        if together := [file for file in files if file not in alone]:
            units.append(batch_of(build, flags, together))
    return units


def fingerprint(build: Path, unit: Unit) -> str:
    """Of all that the verdict depends on: the tool, its checks, the flags and every file that is read."""
    rule = subprocess.run(["c++", *unit.flags, "-M", unit.source], cwd=build, capture_output=True, text=True).stdout
    digest = hashlib.sha256(subprocess.check_output([TOOL, "--version"]) + repr(unit.flags).encode())
    for name in [str(CONFIG), str(unit.source), *shlex.split(rule.replace("\\\n", " "))[1:]]:
        digest.update((build / name).read_bytes())
    return digest.hexdigest()


def complaint_about(build: Path, unit: Unit) -> str:
    clean = build / "tidy" / fingerprint(build, unit)
    if clean.exists():
        return ""

    # The compiler proper has given its warnings, and knows some that clang does not.
    command = [TOOL, f"--config-file={CONFIG}", "--quiet", str(unit.source), "--", *unit.flags, "-w"]
    result = subprocess.run(command, cwd=build, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    complaint = (result.stdout or "clang-tidy failed\n") if result.returncode else ""

    # Two of the files may have the same private name, which is no fault of either.
    if "[clang-diagnostic-error]" in complaint and len(unit.files) > 1:
        complaint = "".join(complaint_about(build, Unit(file, unit.flags, [file])) for file in unit.files)

    if not complaint:
        clean.touch()
    return complaint


def tidy_files(build: Path, files: set[Path]) -> dict[Path, str]:
    """Returns the complaints about each file's batch, which are empty if it is clean."""
    (build / "tidy").mkdir(exist_ok=True)
    units = units_of(build, files)
    complaints = {file: "" if any(file in unit.files for unit in units) else f"{file} is not compiled by itself in the build; is -Dbatch on?\n"
                  for file in files}

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for unit, complaint in zip(units, pool.map(lambda unit: complaint_about(build, unit), units)):
            for file in unit.files:
                complaints[file] += complaint
    return complaints
