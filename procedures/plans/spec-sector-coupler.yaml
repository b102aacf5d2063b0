name: Sector coupler
description: Accept a sector coupler against Table 10-1 of VLA Memo 154 (use sim-pna-precision)
part:
  guide: circular 60mm
  ports: {input: 1, through: 2, coupled: 3, isolated: 4, te02_out: 5, te02_in: 6}
  simulate: spec-sector-coupler
sweep: {start: 27.4 GHz, stop: 52.4 GHz, points: 501, if_bandwidth: 10 Hz, power: 0 dBm}
calibration: trl
# Knowing that TE02 passes straight through bounds the echo from the load on its far port.
measure: [insertion_loss, return_loss, coupling, insertion_loss te02_in->te02_out]
spec: sector-coupler
