name: System ripple in channel 2
description: Accept a 40 m run against the system ripple limits of VLA Memo 154
part:
  guide: circular 20mm
  length: 40 m
  simulate: spec-system-ripple
sweep: {start: 29.8 GHz, stop: 30.8 GHz, points: 4001, if_bandwidth: 100 Hz, power: 0 dBm}
calibration: instrument
measure: [insertion_loss]
spec: system-ripple
