description: A 60 mm coupler with too much loss and too little directivity
# Every figure is chosen, not published.
guide: circular 60mm
coupler:
  coupling: {27 GHz: 28.5 dB, 53 GHz: 26.5 dB}
  coupling_ripple: {size: 0.4 dB, period: 1.5 GHz}
  directivity: {27 GHz: 24 dB, 53 GHz: 15 dB}
  insertion_loss: 0.2 dB
  return_loss: 70 dB
  coupled_return_loss: 36 dB
  discrimination: {TE02: 24 dB}
ports: [input, output, coupled, isolated, output TE02, input TE02]
