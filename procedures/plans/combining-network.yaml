name: Combining network, 4 GHz path
description: Loss, match and leak to the other polarisation of the combining network at 4 GHz
part:
  guide: square 1.790in
  ports: {input: 1, through: 3, isolated: 4}
  port_count: 8
  simulate: combining-network
sweep: {start: 3700 MHz, stop: 4200 MHz, points: 401, if_bandwidth: 100 Hz, power: -5 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, isolation]
