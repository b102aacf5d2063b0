name: Combining network
description: Accept the 8-port 4, 6 and 11 GHz network against Table I of Harkless's paper
part:
  guide: square 1.790in
  ports: {input: 1}
  port_count: 8
  simulate: combining-network
sweep:
  bands:
    - {start: 3700 MHz, stop: 4200 MHz}
    - {start: 5925 MHz, stop: 6425 MHz}
    - {start: 10700 MHz, stop: 11700 MHz}
  points: 101
  if_bandwidth: 10 Hz
  power: 0 dBm
calibration: trl
# The other polarisation's paths bound the echoes from the loads on the unused ports.
measure: [insertion_loss S24, insertion_loss S26, insertion_loss S28]
spec: combining-network
