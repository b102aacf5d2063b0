name: 16-slot coupler
description: Harkless's 16-slot coupler, with the coupled-wave fit
part:
  guide: square 1.790in
  ports: {input: 1, through: 2, coupled: 3, isolated: 4}
  coupled_guide: rect 1.752x0.872in
  slots: 16
  simulate: slot-coupler
sweep: {start: 3700 MHz, stop: 4200 MHz, points: 201, if_bandwidth: 100 Hz, power: -5 dBm}
calibration: instrument
measure: [insertion_loss, return_loss, coupling, directivity]
fit: [coupler]
