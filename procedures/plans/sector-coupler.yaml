name: Sector coupler
description: Coupling, directivity, loss and match of the 60 mm sector coupler
part:
  guide: circular 60mm
  ports: {input: 1, through: 2, coupled: 3, isolated: 4}
  simulate: sector-coupler
sweep: {start: 27 GHz, stop: 53 GHz, points: 521, if_bandwidth: 100 Hz, power: -5 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, coupling, directivity, coupling_variation]
