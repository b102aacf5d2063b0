name: Helix guide loss
description: Accept 1 km of 60 mm helix guide against the channel losses of VLA Memo 120
part:
  guide: circular 60mm
  length: 1 km
  simulate: spec-helix-loss
sweep: {start: 27.9 GHz, stop: 51.9 GHz, points: 401, if_bandwidth: 100 Hz, power: 0 dBm}
calibration: instrument
measure: [insertion_loss, attenuation]
spec: helix-loss
