# SPDX-License-Identifier: LGPL-2.1-or-later
"""Makes the sanitizers' builds beside the main one, in the processor time that the other steps leave."""

import json
import os
import subprocess
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# The meson suites that each runs.
SUITES = {"address": {"parcam:plain", "parcam:threaded"}, "thread": {"parcam:threaded"}}

_builder = ThreadPoolExecutor(1)
_builds: dict[str, Future[str]] = {}


def _folder(build: Path, sanitizer: str) -> Path:
    return build.with_name(f"{build.name}-{sanitizer}")


def _output(*command: str | Path) -> str:
    return subprocess.run(["chrt", "--idle", "0", *command], cwd=ROOT, capture_output=True, text=True, check=True).stdout


def _build(folder: Path, sanitizer: str) -> str:
    """Batches save minutes, but fail to compile if two files of a target have the same private name."""
    return _build_with(folder, sanitizer, "-Dbatch=true") and _build_with(folder, sanitizer, "-Dbatch=false")


def _build_with(folder: Path, sanitizer: str, batching: str) -> str:
    """Builds only what the suites need, and returns the log if that fails."""
    try:
        if not (folder / "build.ninja").exists():
            _output("meson", "setup", folder, f"-Dsanitize={sanitizer}", "-Dwerror=false")
        _output("meson", "configure", folder, batching)
        _output("ninja", "-C", folder, "build.ninja")

        tests = json.loads(_output("meson", "introspect", "--tests", folder))
        wanted = {target for test in tests if SUITES[sanitizer] & set(test["suite"]) for target in test["depends"]}
        targets = json.loads(_output("meson", "introspect", "--targets", folder))
        files = [os.path.relpath(target["filename"][0], folder) for target in targets if target["id"] in wanted]

        _output("ninja", "-C", folder, f"-j{os.environ.get('JOBS') or os.cpu_count()}", *files)
    except subprocess.CalledProcessError as failure:
        return f"{failure.stdout}{failure.stderr}{failure}\n"
    return ""


def begin(build: Path, sanitizer: str) -> None:
    _builds[sanitizer] = _builder.submit(_build, _folder(build, sanitizer), sanitizer)


def finish(build: Path, sanitizer: str) -> tuple[Path, str]:
    """Waits for a build that has begun. Returns its folder, and its log if it failed."""
    return _folder(build, sanitizer), _builds[sanitizer].result()
