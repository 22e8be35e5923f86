# SPDX-License-Identifier: CC0-1.0
version: 1
cameras:
  - id: film
    replay: { frames: clip, pace: free }
  - id: overridden
    rotation: 180
    replay: { frames: clip/frame-000001.dng, format: R8, size: 160x160, black_level: 4, fps: 10, pace: realtime }
