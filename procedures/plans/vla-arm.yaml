name: VLA arm to station 24
description: Loss and fine ripple over 10 MHz of channel 10, along 21 km and past 23 couplers
part:
  guide: circular 60mm
  length: 21.5 km
  ports: {input: 1, through: 2}
  simulate: vla-arm
sweep: {start: 49.495 GHz, stop: 49.505 GHz, points: 8001, if_bandwidth: 100 Hz, power: 0 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, ripple, ripple_4sigma]
