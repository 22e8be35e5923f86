# SPDX-License-Identifier: CC0-1.0
version: 1
local_tone:
  enabled: true
  automatic: false
  strength: 1.5
  bright_share: 0.05
  highlight_stops: 2
  shadow_stops: 1
  hdr: { bright_share: 0.01, highlight_stops: 4, shadow_stops: 3 }
