# SPDX-License-Identifier: CC0-1.0
version: 1
cameras:
  - id: left
    sensor: vvl1070
    options: { in_step: true }
    simulate: {}
