# SPDX-License-Identifier: CC0-1.0
# Sharp LZ0P3821 on two GPIO lines. Set the devices and lines to your board's, then run
#   parcam doctor --board lz0p3821.yaml
version: 1
cameras:
  - id: lz0p3821
    sensor: lz0p3821
    control:
      bus: gpio
      pins:
        sdi: { chip: /dev/gpiochip0, line: 27 }
        sclk: { chip: /dev/gpiochip0, line: 22 }
        stby: { chip: /dev/gpiochip0, line: 17 }
    options:                      # the HD and VD that the board makes: see parcam list
      clock_mhz: 9
      line_clocks: 900
      frame_lines: 330
    capture: {}                   # finds the media graph that holds parcam-source
