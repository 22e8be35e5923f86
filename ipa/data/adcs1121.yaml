# SPDX-License-Identifier: CC0-1.0
version: 1
base: none
sensor: adcs1121
source: >
  Fitted by utils/retune-models to parcam's model of the adcs1121. The model follows the
  datasheet, and assumes a lens and what else the datasheet leaves out (docs/simulator.md).
  Nothing here was measured on silicon.

agc:
  initial_exposure_us: 3000

shading:
  simulated: true
  size: 352x288
  grid: 9x7
  tables:
    - kelvin: 4000
      green: [1.250, 1.182, 1.134, 1.106, 1.097, 1.106, 1.134, 1.182, 1.249,
              1.192, 1.126, 1.079, 1.052, 1.043, 1.052, 1.079, 1.126, 1.192,
              1.158, 1.092, 1.047, 1.020, 1.011, 1.020, 1.047, 1.092, 1.158,
              1.146, 1.081, 1.036, 1.009, 1.000, 1.009, 1.036, 1.081, 1.146,
              1.158, 1.093, 1.047, 1.020, 1.011, 1.020, 1.047, 1.092, 1.157,
              1.192, 1.126, 1.079, 1.052, 1.043, 1.052, 1.079, 1.126, 1.192,
              1.250, 1.182, 1.134, 1.106, 1.097, 1.106, 1.135, 1.182, 1.249]

noise:
  shot: 1.822e-05
  read: 6.324e-04  # Not fitted: the 43 of 68000 electrons in the datasheet. Darks, clipped at zero, hide it.
  floor: 0.000e+00
  dark: 3.529e-03  # The 240 of 68000 electrons a second in the datasheet. The chip subtracts their level.

lux:
  full_scale: 15.8
