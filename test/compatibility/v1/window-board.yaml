# SPDX-License-Identifier: CC0-1.0
# A version 1 board file with capture windows that end before the picture does. Every release must read it: never edit it.
version: 1
cameras:
  - id: short
    sensor: imx322
    options:
      modes: [720p30-12, 720p60-10]
      capture_window: { 720p30-12: 1600x735, 720p60-10: 1560x736 }
    simulate: { pace: free }

  - id: tight
    sensor: imx322
    options:
      modes: [720p30-12]
      capture_window: { 720p30-12: 1600x740 }
    simulate: { pace: free, receiver: unicam }
