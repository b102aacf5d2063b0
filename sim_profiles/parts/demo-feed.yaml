name: Antenna feed
description: The demo's part. All its figures are chosen, none published.
guide: circular 20mm
loss_factor: 1.3
chain:
  - run: 1.2 m
  - flange: {return_loss: 23 dB}          # the adapter
  - run: 2.8 m
  - flange: {conversion: {TE02: 24 dB}}   # the first bend
  - run: 9.5 m
  - flange: {return_loss: 23 dB}          # the coupler
  - run: 5.1 m
  - flange: {conversion: {TE02: 24 dB}}   # the second bend
  - run: 1.4 m
