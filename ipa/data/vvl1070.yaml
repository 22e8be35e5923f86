# SPDX-License-Identifier: CC0-1.0
version: 1
source: >
  For the VLSI Vision VVL1070. Fitted to parcam's model of the chip, which follows
  the datasheet. Nothing here was measured on silicon.

lux:
  full_scale: 27.8

agc:
  initial_exposure_us: 6100
