# SPDX-License-Identifier: CC0-1.0
version: 1
cameras:
  - id: gpio
    sensor: adcs1121
    control: { device: /dev/i2c-1, pins: { nrst: CAM_NRST, trigger: { line: CAM_TRIGGER, inverted: true } } }
    capture: {}
    trigger: pin
    strobe: { pin: LAMP, rise_us: 500 }
  - id: logic
    sensor: imx322
    control: { device: /dev/i2c-2 }
    capture: { logic: {} }
    trigger: request
    strobe: {}
  - id: simulated
    sensor: vvl1070
    trigger: pin
    strobe: {}
    simulate: { trigger_hz: 5, strobe_lux: 100 }
