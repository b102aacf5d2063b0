name: Figure-8 coupler
description: How flat the coupling of a figure-8 hole coupler is
part:
  guide: circular 15mm
  ports: {input: 1, through: 2, coupled: 3, isolated: 4}
  simulate: figure8-coupler
sweep: {start: 40 GHz, stop: 67 GHz, points: 541, if_bandwidth: 100 Hz, power: -5 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, coupling, directivity, coupling_variation]
