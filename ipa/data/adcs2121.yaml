# SPDX-License-Identifier: CC0-1.0
version: 1
source: >
  For the Agilent ADCS-2121. Fitted to parcam's model of the chip, which follows
  the datasheet. Nothing here was measured on silicon.

lux:
  full_scale: 26.1

agc:
  initial_exposure_us: 5800
