# SPDX-License-Identifier: CC0-1.0
version: 1
base: none
source: >
  No sensor in particular. With no white balance curve, AWB looks for the
  picture's near-grey areas. The matrix undoes the crosstalk of a typical
  RGB filter set, cautiously.

ccm:
  matrices:
    - kelvin: 5000
      matrix: [ 1.60, -0.45, -0.15,
               -0.30,  1.55, -0.25,
               -0.05, -0.55,  1.60]
