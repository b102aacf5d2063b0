description: A sector coupler with uneven coupling and too much TE02
# Every figure is chosen, not published.
guide: circular 60mm
coupler:
  coupling: {27 GHz: 26 dB, 53 GHz: 24 dB}
  coupling_ripple: {size: 0.8 dB, period: 1 GHz}
  directivity: {27 GHz: 13 dB, 53 GHz: 11.5 dB}
  insertion_loss: 0.09 dB
  return_loss: 70 dB
  back_return_loss: 40 dB
  coupled_return_loss: 25 dB
  conversion: {TE02: 29 dB}
  discrimination: {TE02: 23 dB}
ports: [input, output, coupled, isolated, output TE02, input TE02]
