name: Beam splitter
description: Coupling and excess loss of a beam splitter in 60 mm guide
part:
  guide: circular 60mm
  ports: {input: 1, through: 2, coupled: 3, isolated: 4}
  simulate: beam-splitter
sweep: {start: 50 GHz, stop: 60 GHz, points: 201, if_bandwidth: 100 Hz, power: -5 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, coupling, directivity, excess_loss]
