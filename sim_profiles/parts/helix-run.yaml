# Published (Predmore, VLA Electronics Memo 120): the two diameters, the loss of 1.5 times theory,
# the tapers' length and their TE02 level. Chosen: the run's length and the return losses.
name: 60 mm helix run, 100 m between tapers
description: 100 m of 60 mm helix guide between two tapers from 20 mm
guide: circular 20mm
chain:
  - taper: {to: circular 60mm, length: 1 m, return_loss: 40 dB, conversion: {TE02: 35 dB}}
  - run: {length: 100 m, loss_factor: 1.5}
  - taper: {to: circular 20mm, length: 1 m, return_loss: 40 dB, conversion: {TE02: 35 dB}}
