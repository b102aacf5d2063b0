description: A sector coupler that meets the spec sector-coupler
# Every figure is chosen, not published.
guide: circular 60mm
coupler:
  coupling: {27 GHz: 26 dB, 53 GHz: 24 dB}
  coupling_ripple: {size: 0.2 dB, period: 1.5 GHz}
  directivity: {27 GHz: 13 dB, 53 GHz: 11.5 dB}
  insertion_loss: 0.07 dB
  return_loss: 70 dB
  back_return_loss: 40 dB
  coupled_return_loss: 25 dB
  conversion: {TE02: 37 dB}
  discrimination: {TE02: 23 dB}
ports: [input, output, coupled, isolated, output TE02, input TE02]
