# SPDX-License-Identifier: CC0-1.0
# A version 1 tuning file with every section. Every release must read it: never edit it.
version: 1
source: Made up for the test
black_level: { level: 0.0586, optical_black: true, target: 0.0625, white_level: 0.999, time_constant: 0.25 }
lux: { full_scale: 31 }
agc:
  target: 0.1
  highlight_knee: 0.45
  initial_exposure_us: 3500
  max_gain: 64
  max_digital_gain: 4
  cut_ev: 0.3
  time_constant: 0.2
  dead_band: 0.01
  headroom: 0.03
  metering_modes:
    centre_weighted: { radius: 0.6, floor: 0.3 }
    custom: [[1, 1, 1], [1, 4, 1], [1, 1, 1]]
  constraint_modes:
    normal: { quantile: 0.9, min_level: 0.1, max_level: 0.45, max_ev: 0.5 }
  exposure_modes:
    normal: { max_frame_us: 66667, stages: [{ exposure_us: 2000, gain: 8 }] }
flicker: { enabled: true, hz: [100, 120], min_depth: 0.1, min_agreement: 0.8, min_fit: 0.5, probe_interval: 2 }
awb:
  time_constant: 0.4
  min_level: 0.02
  warm_spread: 0.5
  cool_spread: 0.05
  tint_spread: 0.06
  max_tint: 0.02
  modes: { cloudy: [7000, 8000] }
  curve:
    - { kelvin: 2800, red: 0.6864, blue: 0.3432 }
    - { kelvin: 5000, red: 0.4209, blue: 0.5974 }
    - { kelvin: 8000, red: 0.3317, blue: 0.7831 }
ccm:
  matrices:
    - { kelvin: 5000, matrix: [1.25, -0.25, 0, -0.25, 1.5, -0.25, 0, -0.5, 1.5] }
tone: { curve: [[0, 0], [0.25, 0.22], [0.75, 0.78], [1, 1]] }
defects: { size: 1920x1080, pixels: [[700, 500], [701, 640]], dynamic: true }
columns: { enabled: false, size: 4x4, offsets: [0.0001, 0, -0.0001, 0], follow_gain: true }
flare: { share: 0.01 }
shading:
  size: 1920x1080
  grid: 2x2
  strength: 1
  tables:
    - { kelvin: 5000, red: [1, 1.1, 1, 1.1], green: [1, 1.1, 1, 1.1], blue: [1, 1.1, 1, 1.1] }
noise: { shot: 0.0001, read: 0.0003, floor: 0.0001 }
denoise: { strength: 1 }
sharpen: { amount: 0.5, threshold: 2, overshoot: 8 }
