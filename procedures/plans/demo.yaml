name: Antenna feed, 20 m of 20 mm circular guide
description: What hil demo runs. Two echoes and a mode conversion make ripple, and the part passes.
part:
  guide: circular 20mm
  length: 20 m
  simulate: demo-feed
  components:
    - {name: the adapter, position: 1.2 m}
    - {name: the first bend, position: 4 m}
    - {name: the window, position: 9 m}
    - {name: the coupler, position: 13.5 m}
    - {name: the second bend, position: 18.6 m}
sweep: {start: 38 GHz, stop: 44 GHz, points: 4001, if_bandwidth: 1 kHz, power: -10 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, ripple]
fit: [ripple, loss]
spec: demo-feed
