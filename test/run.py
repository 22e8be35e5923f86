# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the tests and linters of a build, and counts the results."""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import sanitizers
from tidy import tidy_files

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Tally:
    passed: int = 0
    failures: list[str] = field(default_factory=list)

    def count(self, name: str, ok: bool) -> None:
        if ok:
            self.passed += 1
        else:
            self.failures.append(name)

    def run(self, name: str, command: Sequence[str | Path]) -> None:
        """Counts a command as one check, and shows its output only if it fails."""
        result = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        if result.returncode:
            print(result.stdout, flush=True)
        self.count(name, result.returncode == 0)

    def run_suite(self, name: str, command: Sequence[str | Path], report: Path) -> None:
        """Counts the cases in a runner's JUnit report. A skipped one is no pass."""
        report.unlink(missing_ok=True)
        status = subprocess.run(command, cwd=ROOT).returncode
        cases = list(ElementTree.parse(report).iter("testcase")) if report.exists() else []

        for case in cases:
            flaws = [child for child in case if child.tag in ("failure", "error", "skipped")]
            self.count(f"{case.get('classname', name)}.{case.get('name')}", not flaws)
        if status or not cases:
            self.count(name, False)


def sources(*patterns: str) -> list[str]:
    """The project's own files. libcamera's are not in git."""
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "--", *patterns]
    names = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    return [name for name in names if (ROOT / name).is_file()]


def lint(build: Path, scenes: Path | None, tally: Tally) -> None:
    tally.run("clang-format", ["clang-format-19", "--dry-run", "--Werror", *sources("*.cpp", "*.h", "*.c")])

    # libcamera's hard limit. The formatter leaves breaks to the author, and so cannot check it.
    wide = [name for name in sources("*.cpp", "*.h", "*.c")
            if any(len(line.expandtabs()) > 120 for line in (ROOT / name).read_text().splitlines())]
    tally.count(f"120 columns in {', '.join(wide)}", not wide)

    scripts = [name for name in sources() if (ROOT / name).read_bytes().startswith((b"#!/bin/sh", b"#!/bin/bash"))]
    tally.run("shellcheck", ["shellcheck", "--external-sources", *sorted({*scripts, *sources("*.sh")})])

    programs = [name for name in sources("*.py") if not name.startswith("test/") or name.count("/") == 1]
    tally.run("mypy", ["mypy", "--strict", "--cache-dir", build / "mypy", *programs])

    unmarked = [name for name in sources(":!COPYING", ":!*.png", ":!*.dng", ":!debian")
                if b"SPDX-License-Identifier" not in (ROOT / name).read_bytes()[:400]]
    tally.count(f"SPDX line in {', '.join(unmarked)}", not unmarked)


def hdl(build: Path, scenes: Path | None, tally: Tally) -> None:
    """Lints the Verilog, makes its bitstream and simulates it."""
    folder = build / "hdl"
    tally.run("verilator's lint", ["make", "-C", "hdl", "lint"])

    (folder / "report.json").unlink(missing_ok=True)
    (folder / "parcam.asc").unlink(missing_ok=True)
    tally.run("bitstream", ["make", "-C", "hdl", f"OUT={folder}", "bitstream"])

    if (folder / "report.json").exists():
        report = json.loads((folder / "report.json").read_text())
        # nextpnr would hold a clock that the constraints do not name to only 12 MHz.
        wanted = {words[1]: float(words[2]) for words in map(str.split, (ROOT / "hdl/parcam.pcf").open())
                  if words[:1] == ["set_frequency"]}
        for clock in sorted({*wanted, *report["fmax"]}):
            achieved = report["fmax"].get(clock, {}).get("achieved", 0)
            print(f"{clock}: {achieved:.1f} MHz, and it needs {wanted.get(clock)}")
            tally.count(f"timing of {clock}", clock in wanted and achieved >= wanted[clock])

        # It also offers all of the HX8K's die.
        for kind, most in {"ICESTORM_LC": 3520, "ICESTORM_RAM": 20}.items():
            print(f"{kind}: {report['utilization'][kind]['used']} of {most}", flush=True)
            tally.count(f"{kind} of an HX4K", report["utilization"][kind]["used"] <= most)

    program = build / "test/hdl/hdl-test"
    program.unlink(missing_ok=True)
    jobs = os.environ.get("JOBS") or os.cpu_count()
    tally.run("verilated tests build", ["ninja", "-C", build, f"-j{jobs}", "test/hdl/hdl-test", "test/hdl/bench-logic"])
    if program.exists():
        results = build / "hdl.xml"
        tally.run_suite("hdl-test", [program, "--gtest_brief=1", f"--gtest_output=xml:{results}"], results)


def tidy(build: Path, scenes: Path | None, tally: Tally) -> None:
    tally.run("Verilator's headers", ["ninja", "-C", build, "test/hdl/Vsource.h", "test/hdl/Vnetlist.h"])
    complaints = tidy_files(build, {ROOT / name for name in sources("*.cpp")})
    print(*set(complaints.values()), sep="", end="", flush=True)
    for name, complaint in sorted(complaints.items()):
        tally.count(f"clang-tidy {name.relative_to(ROOT)}", not complaint)


def meson_test(build: Path, tally: Tally, *options: str) -> None:
    tally.run_suite(f"meson test in {build.name}",
                    ["meson", "test", "-C", build, "--no-rebuild", "--print-errorlogs", *options],
                    build / "meson-logs" / "testlog.junit.xml")


def unit(build: Path, scenes: Path | None, tally: Tally) -> None:
    meson_test(build, tally)


def exposure(build: Path, scenes: Path | None, tally: Tally) -> None:
    """Its figures count frames, not time. The built-in chart, and one sensor for the photographs, keep it short."""
    program = build / "test" / "bench" / "bench-ae"
    tally.run("bench-ae meets its targets", [program])
    if scenes:
        tally.run("bench-ae meets them on photographs", [program, scenes, "--only=right", "--sensor=lz0p3816"])


def sanitized(build: Path, tally: Tally, sanitizer: str) -> None:
    folder, log = sanitizers.finish(build, sanitizer)
    print(log, end="", flush=True)
    tally.count(f"build {folder.name}", not log)
    if not log:
        meson_test(folder, tally, *(f"--suite={suite}" for suite in sanitizers.SUITES[sanitizer]))


def address(build: Path, scenes: Path | None, tally: Tally) -> None:
    sanitized(build, tally, "address")


def thread(build: Path, scenes: Path | None, tally: Tally) -> None:
    sanitized(build, tally, "thread")


def integration(build: Path, scenes: Path | None, tally: Tally) -> None:
    report = build / "integration.xml"
    options = [f"--build={build}", f"--junitxml={report}", *([f"--scenes={scenes}"] if scenes else [])]
    tally.run_suite("pytest", [sys.executable, "-m", "pytest", "-q", "-n3", "test/integration", *options], report)


def kernel(build: Path, scenes: Path | None, tally: Tally) -> None:
    report = build / "kernel.xml"
    tally.run_suite("pytest", [sys.executable, "-m", "pytest", "-q", "test/kernel", f"--build={build}",
                               f"--junitxml={report}"], report)


def arm64(build: Path, scenes: Path | None, tally: Tally) -> None:
    """Cross-compiles the ISP and the deframer, and tests their NEON kernels under qemu-user."""
    folder = build / "arm64"
    if not (folder / "build.ninja").exists():
        tally.run("arm64 set-up", ["meson", "setup", "--cross-file", "test/arm64/cross.ini", folder, "test/arm64"])
    tally.run_suite("arm64", ["meson", "test", "-C", folder, "--print-errorlogs"],
                    folder / "meson-logs" / "testlog.junit.xml")


Step = Callable[[Path, Path | None, Tally], None]

STEPS: list[Step] = [lint, hdl, tidy, unit, exposure, arm64, integration, kernel, address, thread]
EVERYDAY_STEPS: list[Step] = [unit, integration]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("scenes", type=Path, nargs="?", help="a folder with kodak/*.png and raw/*.raw")
    parser.add_argument("--all", action="store_true", help="run every step, and not only unit and integration")
    parser.add_argument("--only", action="append", choices=[step.__name__ for step in STEPS])
    parser.add_argument("--format", action="store_true", help="format the sources instead")
    arguments = parser.parse_intermixed_args()

    if arguments.format:
        return subprocess.run(["clang-format-19", "-i", *sources("*.cpp", "*.h", "*.c")], cwd=ROOT).returncode

    build = arguments.build.resolve()
    steps = STEPS if arguments.all else EVERYDAY_STEPS
    if arguments.only:
        steps = [step for step in STEPS if step.__name__ in arguments.only]
    for step in steps:
        if step.__name__ in sanitizers.SUITES:
            sanitizers.begin(build, step.__name__)

    tally = Tally()
    for step in steps:
        began = time.monotonic()
        step(build, arguments.scenes and arguments.scenes.resolve(), tally)
        print(f"{step.__name__}: {time.monotonic() - began:.0f} s", flush=True)

    for name in tally.failures:
        print(f"FAILED: {name}")
    print(f"{tally.passed} passed, {len(tally.failures)} failed")
    return 1 if tally.failures else 0


if __name__ == "__main__":
    sys.exit(main())
