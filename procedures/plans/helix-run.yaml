name: 60 mm helix run
description: Loss and TE02 ripple of 100 m of 60 mm helix guide between tapers
part:
  guide: circular 60mm
  length: 102 m
  ports: {input: 1, through: 2}
  components:
    - {name: first taper, position: 1 m}
    - {name: second taper, position: 101 m}
  simulate: helix-run
sweep: {start: 36 GHz, stop: 52 GHz, points: 32001, if_bandwidth: 1 kHz, power: -5 dBm}
calibration: instrument
measure: [insertion_loss, attenuation, return_loss, ripple]
fit: [ripple]
