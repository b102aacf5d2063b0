name: Antenna guide with rotary joint
description: Ripple of the 40 m antenna guide, and its stability as the rotary joint turns
part:
  guide: circular 20mm
  length: 40 m
  ports: {input: 1, through: 2}
  components:
    - {name: coupler, position: 0 m}
    - {name: lower flexible guide, position: 30.3 m}
    - {name: upper flexible guide, position: 31.9 m}
    - {name: adapter, position: 40 m}
  simulate: antenna-guide
sweep: {start: 47 GHz, stop: 48 GHz, points: 4001, if_bandwidth: 1 kHz, power: -5 dBm}
calibration: instrument
repeat: {angles: [0 deg, 30 deg, 60 deg, 90 deg, 120 deg]}
measure: [insertion_loss, return_loss, ripple, loss_stability, phase_stability]
