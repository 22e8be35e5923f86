# SPDX-License-Identifier: CC0-1.0
version: 1
source: >
  For the Sony IMX322. Fitted to parcam's model of the chip, which follows
  the datasheet. Nothing here was measured on silicon.

lux:
  full_scale: 15.5

agc:
  initial_exposure_us: 3500

awb:
  curve:
    - { kelvin: 2500, red: 0.7775, blue: 0.2990 }
    - { kelvin: 2800, red: 0.6864, blue: 0.3432 }
    - { kelvin: 3200, red: 0.6002, blue: 0.3992 }
    - { kelvin: 4000, red: 0.4939, blue: 0.4981 }
    - { kelvin: 5000, red: 0.4209, blue: 0.5974 }
    - { kelvin: 6500, red: 0.3630, blue: 0.7067 }
    - { kelvin: 8000, red: 0.3317, blue: 0.7831 }

ccm:
  matrices:
    - kelvin: 2800
      matrix: [ 1.265, -0.293,  0.028,
               -0.344,  1.570, -0.225,
                0.044, -0.885,  1.841]
    - kelvin: 4000
      matrix: [ 1.318, -0.354,  0.036,
               -0.270,  1.550, -0.280,
                0.042, -0.614,  1.572]
    - kelvin: 6500
      matrix: [ 1.388, -0.431,  0.043,
               -0.218,  1.571, -0.353,
                0.032, -0.452,  1.421]
