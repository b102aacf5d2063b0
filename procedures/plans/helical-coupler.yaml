name: Helical coupler
description: The channel that a helical coupler drops, and its loss to the others
part:
  guide: circular 20mm
  ports: {input: 1, through: 2, coupled: 3, isolated: 4}
  simulate: helical-coupler
sweep: {start: 41 GHz, stop: 53 GHz, points: 481, if_bandwidth: 100 Hz, power: -5 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, coupling, directivity]
