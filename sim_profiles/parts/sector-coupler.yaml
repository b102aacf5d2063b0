# Published: the present results in Table 10-1 of Ogai, VLA Electronics Memo 154; where they are
# a range, a value within it. Chosen: the coupling's slope and ripple, the coupled port's return
# loss and the TE02 level, which the table only calls sufficient.
name: 9 degree sector coupler
description: The 60 mm sector coupler, by its measured figures
guide: circular 60mm
coupler:
  coupling: {27 GHz: 24 dB, 53 GHz: 26 dB}
  coupling_ripple: {size: 0.3 dB, period: 1.7 GHz}
  insertion_loss: 0.15 dB
  directivity: {27 GHz: 10.5 dB, 53 GHz: 13 dB}
  return_loss: {27 GHz: 50 dB, 53 GHz: 42 dB}
  back_return_loss: 40 dB
  coupled_return_loss: 23 dB
  conversion: {TE02: 36 dB}
  discrimination: {TE02: 13.5 dB}
