name: 60 mm coupler
description: Accept a 60 mm coupler against Table II of VLA Memo 120's addendum (use sim-pna-precision)
part:
  guide: circular 60mm
  ports: {input: 1, through: 2, coupled: 3, isolated: 4, te02_out: 5, te02_in: 6}
  simulate: spec-60mm-coupler
sweep: {start: 27.4 GHz, stop: 52.4 GHz, points: 501, if_bandwidth: 10 Hz, power: 0 dBm}
calibration: trl
# Knowing that TE02 passes straight through bounds the echo from the load on its far port.
measure: [insertion_loss, return_loss, coupling, insertion_loss te02_in->te02_out]
spec: 60mm-coupler
