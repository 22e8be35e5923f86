# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs clang-tidy on several files at a time, because nearly all of its time goes to the headers that they share."""

import json
import os
import re
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

CONFIG = Path(__file__).resolve().parent.parent / ".clang-tidy"

# What a line that starts in the first column declares, unless it is a member.
DECLARATION = re.compile(r"^(?!namespace|template|TEST|INSTANTIATE|LOG_|using namespace|using [\w:]+;)(?=[a-zA-Z])"
                         r"[^(={;\n]*?(?<![:\w])(\w+)(?: final)?(?: : [^{\n]*)?(?:\(|\[| =| ?\{|;|$)", re.M)


@dataclass
class Batch:
    flags: tuple[str, ...]
    files: list[Path]
    names: set[str]


def flags_by_file(build: Path) -> dict[Path, tuple[str, ...]]:
    found = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        first = next(i for i, word in enumerate(words) if word.startswith("-"))
        last = words.index("-MD")
        found[(Path(entry["directory"]) / entry["file"]).resolve()] = tuple(words[first:last])
    return found


def make_batches(flags: dict[Path, tuple[str, ...]], files: list[Path]) -> list[Batch]:
    """Files go together if they have the same flags and no private name in common."""
    batches: list[Batch] = []
    for file in files:
        text = file.read_text()
        names = set(DECLARATION.findall(text))
        # Highway's kernels include themselves once for each target.
        if "HWY_TARGET_INCLUDE" in text:
            names.add("HWY_TARGET_INCLUDE")

        for batch in batches:
            if batch.flags == flags[file] and not batch.names & names and "HWY_TARGET_INCLUDE" not in batch.names | names:
                batch.files.append(file)
                batch.names |= names
                break
        else:
            batches.append(Batch(flags[file], [file], names))
    return batches


def check(build: Path, flags: tuple[str, ...], files: list[Path]) -> dict[Path, str]:
    """A batch that fails is split, until each complaint is about one file compiled alone."""
    source = files[0]
    if len(files) > 1:
        source = build / "tidy" / f"{os.path.relpath(files[0], CONFIG.parent).replace('/', '-')}"
        source.parent.mkdir(exist_ok=True)
        source.write_text("".join(f'#include "{file}"\n' for file in files))

    # The compiler proper has given its warnings, and knows some that clang does not.
    result = subprocess.run(["clang-tidy-19", f"--config-file={CONFIG}", "--quiet", source, "--", *flags, "-w"],
                            cwd=build, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if not result.returncode or len(files) == 1:
        return {file: (result.stdout or "clang-tidy failed\n") if result.returncode else "" for file in files}

    half = len(files) // 2
    return check(build, flags, files[:half]) | check(build, flags, files[half:])


def tidy_files(build: Path, files: list[Path]) -> dict[Path, str]:
    """Returns each file's complaints, which are empty if it is clean."""
    flags = flags_by_file(build)
    complaints = {file: f"{file} is not part of the build\n" for file in files if file not in flags}
    batches = make_batches(flags, [file for file in files if file in flags])

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for found in pool.map(lambda batch: check(build, batch.flags, batch.files), batches):
            complaints |= found
    return complaints
