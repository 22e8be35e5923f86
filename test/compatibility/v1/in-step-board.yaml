# SPDX-License-Identifier: CC0-1.0
version: 1
cameras:
  - id: left
    sensor: imx322
    control: { device: /dev/i2c-1, pins: { xclr: LEFT_XCLR } }
    options: { sync: slave, modes: 1080p30-12 }
    capture: { source: left, logic: { pulses: own } }
  - id: right
    sensor: imx322
    control: { device: /dev/i2c-2, pins: { xclr: RIGHT_XCLR } }
    options: { sync: slave, modes: 1080p30-12 }
    capture: { source: right, logic: { pulses: external } }
  - id: simulated
    sensor: lz0p3821
    simulate: { shared_pulses: true }
