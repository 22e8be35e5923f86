# SPDX-License-Identifier: CC0-1.0
version: 1
base: none
sensor: adcs2121
source: >
  Fitted by utils/retune-models to parcam's model of the adcs2121. The model follows the
  datasheet, and assumes a lens and what else the datasheet leaves out (docs/simulator.md).
  Nothing here was measured on silicon.

agc:
  initial_exposure_us: 5800

shading:
  simulated: true
  size: 640x480
  grid: 9x7
  tables:
    - kelvin: 4000
      green: [1.249, 1.177, 1.127, 1.097, 1.087, 1.097, 1.127, 1.177, 1.249,
              1.198, 1.127, 1.077, 1.048, 1.038, 1.048, 1.077, 1.127, 1.198,
              1.167, 1.097, 1.048, 1.019, 1.010, 1.019, 1.048, 1.097, 1.167,
              1.157, 1.087, 1.038, 1.009, 1.000, 1.009, 1.038, 1.087, 1.157,
              1.167, 1.097, 1.048, 1.019, 1.010, 1.019, 1.048, 1.097, 1.167,
              1.198, 1.127, 1.077, 1.048, 1.038, 1.048, 1.077, 1.127, 1.198,
              1.249, 1.178, 1.127, 1.097, 1.087, 1.097, 1.127, 1.178, 1.250]

noise:
  shot: 1.447e-05
  read: 6.438e-04
  floor: 2.852e-04
  dark: 3.529e-03  # The 240 of 68000 electrons a second in the datasheet. The chip subtracts their level.

lux:
  full_scale: 30.97
