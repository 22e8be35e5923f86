# SPDX-License-Identifier: LGPL-2.1-or-later
"""Boots Debian's arm64 kernel with one of our overlays, a real receiver driver and a shipped board file.

By hand, with PYTHONPATH=test/kernel:
  /usr/bin/python3 test/boards/soc.py build unicam imx322 'parcam doctor --board board.yaml'
"""

import copy
import shlex
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import yaml

import boards
from debian_kernel import ROOT, run
from guest import Machine, make_initramfs, numbered
from linux import DRIVERS, HERE, Arm64Kernel
from programs import Programs

QEMU = ["qemu-system-aarch64", "-machine", "virt", "-cpu", "cortex-a53"]
STOCK_MODULES = ["9p", "9pnet_virtio", "fixed", "i2c-dev"]
KERNEL_OPTIONS = ["nokaslr", "cma=256M"]
# In the guest's seconds.
PATIENCE = 120

# Each receiver's driver, the overlay for its board, and the folder of its board files.
RECEIVERS = {"unicam": ("bcm2835-unicam", "parcam-rpi", "boards/raspberry-pi"),
             "cfe": ("rp1-cfe", "parcam-rpi", "boards/raspberry-pi"),
             "sun6i": ("sun6i-csi", "parcam-sun50i-a64", "boards")}

# The sensor's pin on each GPIO line, as the board files' user would wire them.
WIRES = {"imx322": {17: "XCLR"}, "adcs2121": {17: "NRST"}, "lz0p3816": {17: "LOAD"},
         "vvl1070": {17: "RST", 27: "ECLK", 22: "EUP"}}
POWER_LINE = 31
STRAPS = {"vvl1070": 'parcam,tied-high = "FMT1", "FMT2"; parcam,tied-low = "MODE1", "MODE2", "MODE3", "SEL1", "SEL2";'}


@dataclass
class Board:
    receiver: str
    # What the boot loader applies, if anything.
    overlay: str | None
    camera: dict
    chip: dict
    simulate: dict
    # For after the overlay: device-tree source, and properties to remove, each a label and a name.
    changes: str = ""
    deletions: list = field(default_factory=list)
    drivers: list = field(default_factory=list)
    kernel_options: list = field(default_factory=list)


def make_board(receiver, sensor, options=(), simulate=()):
    driver, overlay, folder = RECEIVERS[receiver]
    name = {("unicam", "imx322"): "imx322-pi4", ("cfe", "imx322"): "imx322-pi5"}.get((receiver, sensor), sensor)
    (camera,) = yaml.safe_load((ROOT / folder / f"{name}.yaml").read_text())["cameras"]
    camera["options"].update(options)
    board = Board(receiver, overlay, camera, copy.deepcopy(boards.BOARDS[sensor][2]),
                  {"receiver": receiver, **dict(simulate)}, drivers=[driver])

    # A frame is reported as its pulse ends, and through a bridge 0 to 6 lines after that.
    line_us, pulse_lines = boards.LINES[sensor]
    board.chip["late_us"] = round(line_us * (pulse_lines + (3 if "bridge" in camera["capture"] else 0)))

    if receiver == "sun6i":
        # The overlay's user sets the clock and the bus to the sensor's.
        lines = board.chip.get("data_lines", 8)
        board.changes = f"""
            &parcam_clk {{ clock-frequency = <{round(board.chip["clock_mhz"] * 1e6)}>; }};
            &parcam_out {{ bus-width = <{lines}>; }};
            &parcam_csi_in {{ bus-width = <{lines}>; }};
        """
    elif sensor == "imx322":
        # What the overlay's parameter always-on does. Only Raspberry Pi's firmware and tools apply those.
        board.changes = "&cam1_reg { regulator-always-on; };"
    return board


def decompile(tree):
    return run("dtc", "--quiet", "--in-format=dtb", "--out-format=dts", tree)


def make_tree(board, folder):
    """QEMU's tree with the board's labels, then our overlay as a boot loader would apply it, then the changes."""
    qemu, base, overlay, tree = (folder / f"{name}.dtb" for name in ("qemu", "base", "overlay", "tree"))
    run(*QEMU, "-nodefaults", "-nic", "none", "-display", "none", "-machine", f"dumpdtb={qemu}")

    sensor = board.chip["sensor"]
    wires = {**WIRES[sensor], POWER_LINE: "POWER"}
    listing = ", ".join(f'"{wires.get(line, "")}"' for line in range(POWER_LINE + 1))
    run("dtc", "-@", "--quiet", "--include", HERE / "trees", "-o", base, input=f"""{decompile(qemu)}
        /include/ "{board.receiver}.dtsi"
        &gpio {{ parcam,wires = {listing}; {STRAPS.get(sensor, "")} }};
    """)
    if not board.overlay:
        return base

    run("dtc", "-@", "-o", overlay, ROOT / f"kernel/overlays/{board.overlay}.dtso")
    run("fdtoverlay", "-i", base, "-o", tree, overlay)

    if board.changes:
        run("dtc", "-@", "--quiet", "-o", overlay, input=f"/dts-v1/; /plugin/; {board.changes}")
        run("fdtoverlay", "-i", tree, "-o", tree, overlay)
    for label, name in board.deletions:
        run("fdtput", "--delete", tree, run("fdtget", tree, "/__symbols__", label).strip(), name)
    return tree


class BootFiles:
    """What every boot shares. utils/dev has built the programs."""

    def __init__(self, build, folder):
        self.build = build
        self.kernel = kernel = Arm64Kernel(build / "boards")
        self.programs = programs = Programs(build / "boards")

        ours = {"parcam_soc.ko": kernel.bench_module(), "parcam_source.ko": kernel.source_module(),
                **{f"{name}.ko": kernel.driver(name) for name in DRIVERS}}
        needed = run("/sbin/modinfo", "--field=depends", *ours.values()).replace(",", " ").split()
        modules = {**numbered(kernel.stock_modules(*STOCK_MODULES, *needed), "boot"), **ours}
        self.initramfs = make_initramfs(folder, programs.build, programs.busybox, modules, programs.files())

    def run(self, board, script, folder):
        """Boots, and runs a script as Machine.run_job does."""
        command = [*QEMU, "-serial", "chardev:doorbell", "-device", "pci-serial-2x,chardev1=console,chardev2=jobs",
                   "-kernel", self.kernel.image, "-initrd", self.initramfs, "-dtb", make_tree(board, folder)]
        machine = Machine(self.build, folder, command, KERNEL_OPTIONS + board.kernel_options)
        try:
            return machine.run_job(board, script, patience=PATIENCE, before=f"""
                export PATH={shlex.quote(str(self.programs.build))}:/bin
                for module in parcam_soc {" ".join(board.drivers)} parcam_source; do insmod /modules/$module.ko; done
                # Probes that were deferred run in the background.
                sleep 0.5
            """)
        finally:
            machine.close()


def main():
    if len(sys.argv) != 5 or sys.argv[2] not in RECEIVERS or sys.argv[3] not in WIRES:
        sys.exit(f"{__doc__}\nThe receivers are {', '.join(RECEIVERS)}, and the sensors {', '.join(WIRES)}.")

    build, receiver, sensor, script = sys.argv[1:]
    folder = Path(tempfile.mkdtemp(prefix="parcam-soc-"))
    outcome = BootFiles(Path(build).resolve(), folder).run(make_board(receiver, sensor), script, folder)
    print(f"{outcome.output}Status {outcome.status}. Files, dmesg and the bus trace are in {outcome.folder}")
    return outcome.status


if __name__ == "__main__":
    sys.exit(main())
