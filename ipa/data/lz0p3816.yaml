# SPDX-License-Identifier: CC0-1.0
version: 1
source: >
  For the Sharp LZ0P3816. Fitted to parcam's model of the chip, which follows
  the datasheet. Nothing here was measured on silicon.

lux:
  full_scale: 23.7

agc:
  initial_exposure_us: 5300

awb:
  curve:
    - { kelvin: 2500, red: 1.0843, blue: 0.3778 }
    - { kelvin: 2800, red: 0.9640, blue: 0.4222 }
    - { kelvin: 3200, red: 0.8498, blue: 0.4792 }
    - { kelvin: 4000, red: 0.7089, blue: 0.5813 }
    - { kelvin: 5000, red: 0.6118, blue: 0.6846 }
    - { kelvin: 6500, red: 0.5349, blue: 0.7979 }
    - { kelvin: 8000, red: 0.4934, blue: 0.8772 }

ccm:
  matrices:
    - kelvin: 2800
      matrix: [ 1.321, -0.347,  0.026,
               -0.383,  1.657, -0.274,
               -0.046, -1.109,  2.155]
    - kelvin: 4000
      matrix: [ 1.403, -0.429,  0.026,
               -0.305,  1.629, -0.324,
                0.007, -0.748,  1.741]
    - kelvin: 6500
      matrix: [ 1.516, -0.532,  0.016,
               -0.253,  1.650, -0.396,
                0.018, -0.541,  1.523]
