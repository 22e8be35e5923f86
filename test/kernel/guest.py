# SPDX-License-Identifier: LGPL-2.1-or-later
"""Boots Debian's kernel under QEMU, and runs shell scripts there beside a chip model.

By hand:  /usr/bin/python3 test/kernel/guest.py build imx322 'parcam doctor --board board.yaml' [mplane=1 ...]
"""

import json
import lzma
import os
import re
import select
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import yaml

import boards
from debian_kernel import HERE, ROOT, Kernel, run

MEMORY_BYTES = 1 << 30
MAILBOX = re.search(r"BENCH_MAILBOX_ADDRESS (\w+)", (HERE / "module/mailbox.h").read_text())[1]

# Programs at fixed addresses need translating only once.
KERNEL_OPTIONS = """console=ttyS0 quiet panic=-1 oops=panic nowatchdog sysctl.kernel.hung_task_timeout_secs=0
    mitigations=off norandmaps cryptomgr.notests init_on_alloc=0""".split()
# Linux fills a processor's list of free pages with interrupts off. A long one delays a timestamp by 0.6 ms.
KERNEL_OPTIONS += ["sysctl.vm.percpu_pagelist_high_fraction=4096"]
# With -icount shift=0 an instruction takes a nanosecond, and the time stamp counter counts them.
X86_OPTIONS = [f"memmap=64K${MAILBOX}", "tsc=reliable", "tsc_early_khz=1000000"]

# Only a hung guest takes this long, in the host's seconds and in its own.
HOST_PATIENCE = 600
GUEST_PATIENCE = 20

# The display is a Cirrus, because 6.12's bochs driver cannot import dma-bufs.
STOCK_MODULES = ["9p", "9pnet_virtio", "i2c-dev", "industrialio", "v4l2-fwnode", "videobuf2-v4l2", "videobuf2-vmalloc",
                 "cirrus"]
BUILT = ["parcam", "pipeline/libparcam.so.0", "pipeline/pipeline_parcam.so", "ipa/module/*.so",
         "ipa/interface/parcam_ipa_proxy", "subprojects/libcamera/src/apps/cam/cam", "test/kernel/bench-grab",
         "subprojects/libcamera/src/v4l2/v4l2-compat.so", "examples/capture"]
TOOLS = ["v4l2-compliance", "v4l2-ctl", "media-ctl", "setpriv"]


@dataclass
class Truth:
    """What the model says of a frame."""
    start_ns: int
    valid: bool = False
    exposure_us: float = 0
    gain: float = 0
    black: float = 0
    lux: float = 0


@dataclass
class Outcome:
    folder: Path
    status: int
    output: str
    dmesg: str
    # Numbers begin again with each stream, so frames has the last of each, and history all.
    frames: dict = field(default_factory=dict)
    history: list = field(default_factory=list)
    violations: list = field(default_factory=list)

    def checked(self):
        assert self.status == 0, self.output[-4000:]
        assert not self.violations, self.violations
        assert "ERROR" not in self.output, self.output[-4000:]
        return self

    def read_report(self, report):
        for line in report.splitlines():
            kind, rest = line.split(" ", 1)
            if kind == "violation":
                self.violations.append(rest)
                continue

            sequence, *values = rest.split()
            if kind == "start":
                self.frames[int(sequence)] = Truth(int(values[0]))
            else:
                start = self.frames[int(sequence)].start_ns
                self.frames[int(sequence)] = Truth(start, values[0] == "1", *map(float, values[1:]))
                self.history.append(self.frames[int(sequence)])

    def frame_at(self, start_ns):
        return min(self.history, key=lambda truth: abs(truth.start_ns - start_ns))


def files_to_copy(build):
    """The programs, and what they load."""
    programs = [path for pattern in BUILT for path in build.glob(pattern)] + [shutil.which(tool) for tool in TOOLS]
    libraries = re.findall(r"(/.*) \(0x", run("ldd", *programs))
    data = [*(ROOT / "ipa/data").glob("*.yaml"), *build.glob("ipa/module/*.sign"), "/etc/ld.so.cache",
            build / "external/libcamerify"]
    return sorted({os.path.normpath(path) for path in [*programs, *libraries, *data]})


def numbered(modules, folder):
    """Names for init, which loads a folder's modules in the order of their names."""
    return {f"{folder}/{index:02}-{module.name.split('.')[0]}.ko": module for index, module in enumerate(modules)}


def make_initramfs(folder, build, busybox, modules, files):
    """Modules has each one's file by its name in /modules, and files the host's path by the guest's."""
    tree = folder / "initramfs"
    for name in ("bin", f".{build}"):
        (tree / name).mkdir(parents=True)

    shutil.copy(busybox, tree / "bin")
    shutil.copy(HERE / "init", tree)
    (tree / "bin/sh").symlink_to("busybox")
    (tree / f".{build}/parcam-source").symlink_to(ROOT)
    (tree / "files").write_text("".join(f"{path}\n{os.path.realpath(real)}\n" for path, real in files.items()))

    for name, module in modules.items():
        data = module.read_bytes()
        (tree / "modules" / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / "modules" / name).write_bytes(lzma.decompress(data) if module.suffix == ".xz" else data)

    run("sh", "-c", "find . | cpio -o -H newc -R 0:0 > ../initramfs.cpio", cwd=tree)
    return folder / "initramfs.cpio"


class Machine:
    """QEMU, waiting for a job. The command's devices use the character devices doorbell, console and jobs."""

    def __init__(self, build, folder, command, kernel_options):
        self.build = build
        self.folder = folder
        self.share = folder / "share"
        self.share.mkdir()

        self.memory = os.memfd_create("guest")
        os.ftruncate(self.memory, MEMORY_BYTES)
        self.doorbell, bell_push = socket.socketpair()
        bell_push.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1)
        monitor, monitor_end = socket.socketpair()
        self.monitor = monitor.makefile("rw")

        def path(name):
            return str(name).replace(",", ",,")

        self.qemu = subprocess.Popen(
            [*command, "-nodefaults", "-no-reboot", "-nic", "none", "-display", "none",
             "-accel", "tcg", "-icount", "shift=0,sleep=off", "-smp", "1", "-machine", "memory-backend=ram",
             "-object", f"memory-backend-file,id=ram,size={MEMORY_BYTES},share=on,mem-path=/proc/self/fd/{self.memory}",
             "-chardev", f"socket,id=doorbell,fd={bell_push.fileno()}",
             "-chardev", f"socket,id=monitor,fd={monitor_end.fileno()}", "-mon", "monitor,mode=control",
             "-chardev", f"file,id=console,path={path(folder / 'console.log')}", "-chardev", "stdio,id=jobs",
             "-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap",
             "-virtfs", f"local,path={path(self.share)},mount_tag=share,security_model=none",
             "-append", " ".join(KERNEL_OPTIONS + kernel_options)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
            pass_fds=[self.memory, bell_push.fileno(), monitor_end.fileno()])
        bell_push.close()
        monitor_end.close()

        self.await_line()
        self.ask_qemu("qmp_capabilities")
        # An idle guest races through time, which takes a processor.
        self.ask_qemu("stop")

    def close(self):
        self.qemu.kill()
        self.qemu.wait()

    def ask_qemu(self, command, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}), file=self.monitor, flush=True)
        answer = next(reply for reply in map(json.loads, self.monitor) if "return" in reply or "error" in reply)
        assert "return" in answer, answer

    def await_line(self, chip=None):
        """Returns what the guest says next. The guest hangs if its chip has ended."""
        ready = select.select([self.qemu.stdout, *([chip] if chip else [])], [], [], HOST_PATIENCE)[0]
        line = self.qemu.stdout.readline() if self.qemu.stdout in ready else b""
        if not line:
            self.close()
            raise AssertionError(f"the guest or its chip has died or hung:\n{(self.folder / 'console.log').read_text()[-6000:]}")
        return line.decode().strip()

    def start_chip(self, board, folder):
        chip = {**board.chip, "simulate": {**board.simulate, "pace": "free", "trace": "trace.log"},
                "memory_fd": self.memory, "doorbell_fd": self.doorbell.fileno()}
        (folder / "chip.yaml").write_text(yaml.safe_dump(chip))
        with (folder / "chip.log").open("w") as report:
            program = "test/hdl/bench-logic" if "logic" in chip else "test/kernel/bench-chip"
            return subprocess.Popen([self.build / program, folder / "chip.yaml"], stdin=subprocess.PIPE,
                                    stdout=report, pass_fds=[self.memory, self.doorbell.fileno()])

    def run_job(self, board, script, before, after="", patience=GUEST_PATIENCE):
        """Runs a script, which stops at its first error, in a folder with board.yaml. The outcome has its files.

        The script's command "screendump" saves the display as screen.ppm.
        """
        folder = self.share / str(len(os.listdir(self.share)))
        folder.mkdir()
        chip_folder = self.folder / f"chip-{folder.name}"
        chip_folder.mkdir()

        (folder / "board.yaml").write_text(yaml.safe_dump({"version": 1, "cameras": [board.camera]}))
        (folder / "script.sh").write_text(f"screendump() {{ echo screendump >&3; read -r _ <&3; }}\n{script}\n")
        (folder / "job.sh").write_text(f"""
            {before}
            timeout -s KILL {patience} sh -e script.sh >output 2>&1
            echo $? >status
            {after}
        """)

        chip = self.start_chip(board, chip_folder)
        with chip, open(os.pidfd_open(chip.pid)) as ended:
            self.ask_qemu("cont")
            self.qemu.stdin.write(f"{folder.name}\n".encode())
            while self.await_line(ended) == "screendump":
                self.ask_qemu("screendump", filename=str(folder / "screen.ppm"))
                self.qemu.stdin.write(b"\n")
            self.ask_qemu("stop")

        shutil.copytree(chip_folder, folder, dirs_exist_ok=True)
        outcome = Outcome(folder, int((folder / "status").read_text()), (folder / "output").read_text(errors="replace"),
                          (folder / "dmesg").read_text())
        outcome.read_report((folder / "chip.log").read_text())

        assert not (folder / "job.log").read_text(), (folder / "job.log").read_text() + outcome.dmesg
        assert not re.search("WARNING:|BUG:|Call Trace", outcome.dmesg), outcome.dmesg
        return outcome


class Guest(Machine):
    """An x86 machine with the bench module."""

    def __init__(self, build, folder):
        kernel = Kernel(build)
        boot = kernel.stock_modules(*STOCK_MODULES)
        *for_vivid, vivid = [module for module in kernel.stock_modules("vivid") if module not in boot]
        modules = {**numbered(boot, "boot"), **numbered(for_vivid, "vivid"), "vivid.ko": vivid,
                   "parcam_source.ko": kernel.source_module(), "parcam_bench.ko": kernel.bench_module()}
        initramfs = make_initramfs(folder, build, kernel.busybox, modules, {path: path for path in files_to_copy(build)})

        command = ["qemu-system-x86_64", "-machine", "q35,sata=off,smbus=off,i8042=off", "-cpu", "Nehalem",
                   "-device", "isa-debugcon,chardev=doorbell", "-serial", "chardev:console", "-serial", "chardev:jobs",
                   "-device", "cirrus-vga", "-kernel", kernel.image, "-initrd", initramfs]
        super().__init__(build, folder, command, X86_OPTIONS)

    def run(self, board, script):
        return self.run_job(board, script, before=f"""
            export PATH={shlex.quote(str(self.build))}:{shlex.quote(str(self.build / 'test/kernel'))}:/usr/bin:/bin
            insmod /modules/parcam_bench.ko {" ".join(f"{key}={value:d}" for key, value in board.bench.items())}
            {"insmod /modules/parcam_source.ko" if board.load_source else ""}
        """, after=f"""
            echo parcam-bench >/sys/bus/platform/drivers/parcam-bench/unbind
            rmmod {"parcam_source" if board.load_source else ""} parcam_bench
        """)


def main():
    if len(sys.argv) < 4 or sys.argv[2] not in boards.BOARDS:
        sys.exit(f"{__doc__}\nThe boards are {', '.join(boards.BOARDS)}.")

    build, name, script, *options = sys.argv[1:]
    board = boards.make(name, bench={key: int(value) for key, value in (option.split("=") for option in options)})
    guest = Guest(Path(build).resolve(), Path(tempfile.mkdtemp(prefix="parcam-guest-")))
    try:
        outcome = guest.run(board, script)
    finally:
        guest.close()

    print(f"{outcome.output}Status {outcome.status}. Files, dmesg and the bus trace are in {outcome.folder}")
    return outcome.status


if __name__ == "__main__":
    sys.exit(main())
