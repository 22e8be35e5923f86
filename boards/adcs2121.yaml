# SPDX-License-Identifier: CC0-1.0
# Agilent ADCS-2121. Set the devices and lines to your board's, then run
#   parcam doctor --board adcs2121.yaml
version: 1
cameras:
  - id: adcs2121
    sensor: adcs2121
    control:
      bus: i2c
      device: /dev/i2c-1
      pins:                       # IMODE0 and IMODE1 are tied low
        nrst: { chip: /dev/gpiochip0, line: 17 }
    options:
      clock_mhz: 25
      modes: [640x480-10, 320x240-10]   # all ten data lines are wired
    capture: {}                   # finds the media graph that holds parcam-source
