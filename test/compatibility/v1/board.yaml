# SPDX-License-Identifier: CC0-1.0
# A version 1 board file as a user might have saved it. Every release must read it: never edit it.
version: 1
cameras:
  - id: bench
    sensor: imx322
    control: { bus: i2c }
    options: { modes: [720p30-12, 720p60-10], justification: right }
    tuning: tuning.yaml
    location: back
    rotation: 180
    threads: 2
    simulate:
      scene: chart
      lux: 400
      temperature: 5000
      light: [{ frame: 30, lux: 6400 }, { frame: 60, temperature: 2800, ramp: true }]
      flicker: { hz: 100, depth: 0.1 }
      faults: [{ kind: lost_frame, frame: 3 }]
      pace: free
      seed: 1

  - id: porch
    sensor: imx322
    control:
      bus: spi
      device: /dev/spidev0.0
      pins:
        xclr: CAM_XCLR
        avdd: { chip: /dev/gpiochip0, line: 17, inverted: true }
    capture: { media: /dev/media0, source: parcam-source, bus_width: 12 }

  - id: slot
    sensor: vvl1070
    control:
      bus: gpio
      pins: { rst: CAM_RST, eclk: CAM_ECLK, eup: CAM_EUP }
      dac: { device: "/sys/bus/iio/devices/iio:device0", channel: 0 }
    options: { modes: 160x120-div4, gain: usr, clock_mhz: 12 }
    capture: { video: /dev/video2, timestamps: start }
