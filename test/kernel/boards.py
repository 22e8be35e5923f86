# SPDX-License-Identifier: LGPL-2.1-or-later
"""The bench with each sensor on it: the user's board file, and the hardware that Linux does not see."""

import copy
from dataclasses import dataclass


def pins(names):
    return {name: f"CAM_{name.upper()}" for name in names.split()}


I2C = {"bus": "i2c", "device": "/dev/i2c-10"}
SMBUS = {"bus": "i2c", "device": "/dev/i2c-11"}
SPI = {"bus": "spi", "device": "/dev/spidev0.0"}
DAC = {"device": "/sys/bus/iio/devices/iio:device0", "channel": 0}

# The receivers that boards have: behind a CSI-2 bridge, as on a Raspberry Pi, and on the parallel bus, as on an A64.
CSI2 = {"packed": True, "align": 32, "mono": False}
PARALLEL = {"bridge": False, "frame_sync": False}

IMX322 = {"sensor": "imx322", "clock_mhz": 37.125, "data_lines": 12}

# The board file's control and options, and the keys of bench-chip.
BOARDS = {
    "imx322": ({**I2C, "pins": pins("xclr")}, {}, IMX322),
    "imx322-kernel-reset": (I2C, {}, IMX322),
    "imx322-spi": ({**SPI, "pins": pins("xclr")}, {}, IMX322),
    "adcs2121": ({**SMBUS, "pins": pins("nrst imode1")}, {},
                 {"sensor": "adcs2121", "clock_mhz": 25, "data_lines": 10}),
    "adcs1121": ({**I2C, "pins": pins("nrst imode1 ntristate")}, {}, {"sensor": "adcs1121", "clock_mhz": 25}),
    "lz0p3816": ({**SPI, "pins": pins("load")}, {"modes": "normal"},
                 {"sensor": "lz0p3816", "clock_mhz": 24.54, "line_clocks": 1560, "frame_lines": 525}),
    "lz0p3821": ({"bus": "gpio", "pins": pins("sdi sclk stby")}, {},
                 {"sensor": "lz0p3821", "clock_mhz": 9, "line_clocks": 900, "frame_lines": 330}),
    "vvl1070": ({"bus": "gpio", "dac": DAC, "pins": pins("rst eclk eup oe synci mode1 mode2 mode3 fmt1 fmt2 sel1 sel2")},
                {"gain": "usr"}, {"sensor": "vvl1070", "clock_mhz": 12, "stream": True}),
}


@dataclass
class Board:
    camera: dict
    chip: dict
    simulate: dict
    bench: dict
    load_source: bool = True


def make(name, options=(), simulate=(), bench=()):
    """Simulate has the simulator's keys, and bench the parameters of module/board.c."""
    control, usual, chip = copy.deepcopy(BOARDS[name])
    camera = {"id": "test", "sensor": chip["sensor"], "control": control, "options": {**usual, **dict(options)},
              "capture": {}}
    return Board(camera, chip, dict(simulate), {"reset": name.endswith("kernel-reset"), **dict(bench)})
