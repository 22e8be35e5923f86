# SPDX-License-Identifier: CC0-1.0
version: 1
source: >
  For the Sharp LZ0P3821. Fitted to parcam's model of the chip, which follows
  the datasheet. Nothing here was measured on silicon.

lux:
  full_scale: 26.3

agc:
  initial_exposure_us: 5700

awb:
  curve:
    - { kelvin: 2500, red: 1.0849, blue: 0.3792 }
    - { kelvin: 2800, red: 0.9648, blue: 0.4236 }
    - { kelvin: 3200, red: 0.8506, blue: 0.4810 }
    - { kelvin: 4000, red: 0.7087, blue: 0.5825 }
    - { kelvin: 5000, red: 0.6117, blue: 0.6858 }
    - { kelvin: 6500, red: 0.5347, blue: 0.7996 }
    - { kelvin: 8000, red: 0.4936, blue: 0.8789 }

ccm:
  matrices:
    - kelvin: 2800
      matrix: [ 1.323, -0.352,  0.029,
               -0.385,  1.661, -0.276,
               -0.051, -1.091,  2.142]
    - kelvin: 4000
      matrix: [ 1.402, -0.431,  0.028,
               -0.306,  1.632, -0.326,
                0.004, -0.740,  1.736]
    - kelvin: 6500
      matrix: [ 1.517, -0.538,  0.021,
               -0.255,  1.653, -0.398,
                0.016, -0.536,  1.520]
