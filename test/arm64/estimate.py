#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Estimates the ISP's cycles for a 1080p frame on Arm cores. It needs the packages of the tests, and llvm-19.

qemu-user counts how often each basic block runs, and llvm-mca gives the block's cycles as a loop.
Every load is taken to hit the first cache, and every branch to be predicted.
"""

import argparse
import re
import subprocess
from collections import Counter
from pathlib import Path

# LLVM has no model of the A76. The Neoverse N1 is derived from it, and the A72's model is the A57's.
CORES = {"Cortex-A72": ("cortex-a72", 1.8e9), "Cortex-A76": ("neoverse-n1", 2.4e9)}
BRANCH = re.compile(r"(b|bl|br|blr|ret|cbn?z|tbn?z|svc|b\.\w+)(\s|$)")
PAGE = 4096
ITERATIONS = 50


def disassemble(program: Path) -> tuple[dict[int, str], dict[int, str]]:
    """Returns the instruction at each address, and the function that it belongs to."""
    listing = subprocess.check_output(["aarch64-linux-gnu-objdump", "-dC", "--no-show-raw-insn", program], text=True)
    code, owners, owner = {}, {}, ""
    for line in listing.splitlines():
        if label := re.match(r"\w+ <(.*)>:", line):
            owner = re.sub(r"parcam::isp::|N_NEON::|\(anonymous namespace\)::", "", label[1]).split("(")[0]
        elif instruction := re.match(r" +(\w+):\t(.*)", line):
            address = int(instruction[1], 16)
            code[address], owners[address] = instruction[2].split("//")[0], owner
    return code, owners


def count_blocks(program: Path, case: str) -> Counter[int]:
    """How often the block at each address runs in one frame."""
    command = ["qemu-aarch64", "-cpu", "cortex-a72", "-d", "exec,nochain", "-D", "/dev/stdout", str(program), case]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as qemu:
        assert qemu.stdout
        lines = iter(qemu.stdout)
        next(line for line in lines if line.endswith(b" traceMark\n"))
        runs = Counter(lines)

    blocks: Counter[int] = Counter()
    for line, count in runs.items():
        blocks[int(line.split(b"/")[1], 16)] += count
    return blocks


def joined(code: dict[int, str], blocks: Counter[int]) -> Counter[int]:
    """qemu also ends a block at the end of a page. Half of a loop would be timed as if it fed itself."""
    whole = blocks.copy()
    for address, runs in blocks.items():
        while not BRANCH.match(code[address]):
            address += 4
            if address % PAGE == 0:
                whole[address] -= runs
                break
    return whole


def block_at(code: dict[int, str], address: int) -> str:
    """Up to the next branch. llvm-mca cannot follow an address, so each becomes the instruction's own."""
    lines = []
    while not BRANCH.match(code[address]):
        lines.append(re.sub(r"\w+ <.*", ".", code[address]))
        address += 4
    return "\n".join([*lines, "b.ne ."])


def cycles(blocks: list[str], model: str) -> list[float]:
    source = "".join(f"# LLVM-MCA-BEGIN\n{block}\n# LLVM-MCA-END\n" for block in blocks)
    report = subprocess.check_output(["llvm-mca-19", "-mtriple=aarch64", f"-mcpu={model}", f"-iterations={ITERATIONS}",
                                      "-all-views=false", "-summary-view"], input=source, text=True)
    return [int(total) / ITERATIONS for total in re.findall(r"Total Cycles: +(\d+)", report)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the build folder that test/run.py's arm64 step made: build/arm64")
    folder = parser.parse_args().folder

    subprocess.run(["ninja", "-C", folder, "frames"], check=True)
    code, owners = disassemble(folder / "frames")

    for case, title in [("plain", "The peer's work, XRGB8888"), ("all", "Every default stage, NV12")]:
        # Blocks that run only a few times are set-up and exit.
        counted = Counter({at: runs for at, runs in count_blocks(folder / "frames", case).items() if runs >= 100})
        blocks = {address: runs for address, runs in joined(code, counted).items() if runs > 0}
        costs: dict[str, Counter[str]] = {core: Counter() for core in CORES}
        for core, (model, _) in CORES.items():
            for address, each in zip(blocks, cycles([block_at(code, at) for at in blocks], model), strict=True):
                costs[core][owners[address]] += round(each * blocks[address])

        print(f"\n{title + ', million cycles':50}" + "".join(f"{core:>12}" for core in CORES))
        for owner, _ in next(iter(costs.values())).most_common(20):
            print(f"{owner[:48]:50}" + "".join(f"{cost[owner] / 1e6:12.1f}" for cost in costs.values()))
        print(f"{'All':50}" + "".join(f"{cost.total() / 1e6:12.1f}" for cost in costs.values()))
        print(f"{'Frames a second on one core, at 1.8 and 2.4 GHz':50}" +
              "".join(f"{CORES[core][1] / cost.total():12.1f}" for core, cost in costs.items()))


if __name__ == "__main__":
    main()
