# SPDX-License-Identifier: CC0-1.0
version: 1
cameras:
  - id: coil
    sensor: imx322
    control: { device: /dev/i2c-1 }
    capture: {}
    night:
      coil: { day: IRCUT_A, night: IRCUT_B }
      lamp: { chip: /dev/gpiochip0, line: 22, inverted: true }
      night_lux: 2
      day_lux: 12
      delay: 5
      travel_ms: 200
  - id: one-pin
    sensor: imx322
    control: { device: /dev/i2c-2 }
    capture: {}
    night: { filter: IRCUT, mode: night }
  - id: no-filter
    sensor: imx322
    tuning: no-ir-cut
    night: { mode: day }
    simulate: { ir_cut: false, source: led, lamp_lux: 80, light: [{ frame: 9, source: thermal, lamp_lux: 8 }] }
