# SPDX-License-Identifier: CC0-1.0
version: 1
base: none
black_level: { level: 0, optical_black: false }
defects: { dynamic: false }
denoise: { enabled: false }
sharpen: { enabled: false }
dark_frame:
  enabled: true
  size: 4x4
  follow_gain: false
  offsets: [0.2, 0, 0, 0, 0, -0.2, 0, 0, 0, 0, 0, 0.4, 0, 0, 0, 0]
