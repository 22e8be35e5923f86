# SPDX-License-Identifier: CC0-1.0
# VLSI Vision VVL1070 with parallel output. Set the devices and lines to your board's, then run
#   parcam doctor --board vvl1070.yaml
version: 1
cameras:
  - id: vvl1070
    sensor: vvl1070
    control:
      bus: gpio
      pins:                       # through 5 V level shifters
        rst: { chip: /dev/gpiochip0, line: 17 }
        eclk: { chip: /dev/gpiochip0, line: 27 }
        eup: { chip: /dev/gpiochip0, line: 22 }
    options:
      clock_mhz: 12
      modes: 160x160-div2         # as strapped: FMT1 and FMT2 high; MODE1 to 3, SEL1 and SEL2 low
    capture: {}                   # finds the media graph that holds parcam-source
