# SPDX-License-Identifier: CC0-1.0
# A version 1 tuning file that changes a few keys of another. Every release must read it: never edit it.
base: tuning.yaml
agc: { target: 0.25 }
flicker: { hz: [100] }
shading: { enabled: false }
tone: { curve: ~ }
awb:
