# SPDX-License-Identifier: CC0-1.0
version: 1
source: >
  For the Agilent ADCS-1121. Fitted to parcam's model of the chip, which follows
  the datasheet. Nothing here was measured on silicon.

lux:
  full_scale: 13.4

agc:
  initial_exposure_us: 3000
