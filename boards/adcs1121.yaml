# SPDX-License-Identifier: CC0-1.0
# Agilent ADCS-1121. Set the devices and lines to your board's, then run
#   parcam doctor --board adcs1121.yaml
version: 1
cameras:
  - id: adcs1121
    sensor: adcs1121
    control:
      bus: i2c
      device: /dev/i2c-1
      pins:                       # IMODE0 and IMODE1 are tied low, and nTRISTATE high
        nrst: { chip: /dev/gpiochip0, line: 17 }
    options:
      clock_mhz: 25
    capture: {}                   # finds the media graph that holds parcam-source
