name: WR-28 straight section
description: Loss, match and ripple of 300 mm of WR-28, with the loss fit
part:
  guide: WR-28
  length: 300 mm
  ports: {input: 1, through: 2}
  simulate: wr28-section
sweep: {start: 26.5 GHz, stop: 40 GHz, points: 1601, if_bandwidth: 1 kHz, power: -10 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, ripple]
fit: [loss]
spec: wr28-section
