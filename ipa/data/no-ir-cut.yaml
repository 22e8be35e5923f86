# SPDX-License-Identifier: CC0-1.0
version: 1
source: >
  For any colour sensor whose lens has no IR-cut filter, on top of that sensor's
  own tuning. Infrared reaches all three colours, so white leaves the sensor's
  curve, and its matrix would turn the rest purple. AWB looks for grey with no
  curve instead, and the colours stay pale.

awb:
  curve: ~

ccm:
  enabled: false
