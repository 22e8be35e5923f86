# SPDX-License-Identifier: CC0-1.0
version: 1
base: none
sensor: vvl1070
source: >
  Fitted by utils/retune-models to parcam's model of the vvl1070. The model follows the
  datasheet, and assumes a lens and what else the datasheet leaves out (docs/simulator.md).
  Nothing here was measured on silicon.

agc:
  initial_exposure_us: 6100

shading:
  simulated: true
  size: 160x160
  grid: 9x7
  tables:
    - kelvin: 4000
      green: [1.250, 1.194, 1.154, 1.130, 1.122, 1.129, 1.153, 1.194, 1.250,
              1.178, 1.123, 1.085, 1.061, 1.054, 1.061, 1.084, 1.123, 1.179,
              1.136, 1.081, 1.043, 1.021, 1.013, 1.021, 1.043, 1.082, 1.136,
              1.122, 1.068, 1.030, 1.007, 1.000, 1.007, 1.030, 1.068, 1.122,
              1.136, 1.082, 1.043, 1.021, 1.013, 1.021, 1.044, 1.082, 1.136,
              1.179, 1.123, 1.084, 1.061, 1.054, 1.061, 1.084, 1.123, 1.178,
              1.250, 1.193, 1.153, 1.129, 1.122, 1.130, 1.153, 1.193, 1.249]

noise:
  shot: 8.937e-06
  read: 2.727e-03
  floor: 0.000e+00

lux:
  full_scale: 32.1
