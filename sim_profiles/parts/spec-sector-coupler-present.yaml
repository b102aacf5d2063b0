description: The sector coupler's present situation in Memo 154
# Published: loss about 0.15 dB, return loss 40 to 50 dB at the front and about 40 dB at the back,
# coupling 25 dB, TE02 discrimination 13 to 14 dB, directivity 10 to 13 dB (met, so kept clear of
# 10 dB here). The rest is only called ok, and is chosen, as is the slope of each range.
guide: circular 60mm
coupler:
  coupling: {27 GHz: 26 dB, 53 GHz: 24 dB}
  coupling_ripple: {size: 0.2 dB, period: 1.5 GHz}
  directivity: {27 GHz: 13 dB, 53 GHz: 11.5 dB}
  insertion_loss: 0.15 dB
  return_loss: {27 GHz: 50 dB, 53 GHz: 40 dB}
  back_return_loss: 40 dB
  coupled_return_loss: 25 dB
  conversion: {TE02: 37 dB}
  discrimination: {TE02: {27 GHz: 14 dB, 53 GHz: 13 dB}}
ports: [input, output, coupled, isolated, output TE02, input TE02]
