# SPDX-License-Identifier: CC0-1.0
# Sharp LZ0P3816 on SPI. Set the devices and lines to your board's, then run
#   parcam doctor --board lz0p3816.yaml
version: 1
cameras:
  - id: lz0p3816
    sensor: lz0p3816
    control:
      bus: spi
      device: /dev/spidev0.0
      pins:
        load: { chip: /dev/gpiochip0, line: 17 }
    options:
      modes: normal               # the one whose HD and VD the board makes: see parcam list
      normal: { clock_mhz: 24.54, line_clocks: 780, frame_lines: 525 }
    capture: {}                   # finds the media graph that holds parcam-source
