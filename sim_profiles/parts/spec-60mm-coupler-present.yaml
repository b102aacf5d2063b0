description: The 60 mm coupler's present results in Memo 120's addendum
# Published: loss under 0.05 dB, return loss over 50 dB, coupling weaker than 28 dB and varying by
# 3 dB in 1 GHz, directivity over 20 dB, and over 20 dB of return loss at the rectangular port.
# The figures within those bounds are chosen, as is the discrimination, which was not known.
guide: circular 60mm
coupler:
  coupling: 30 dB
  coupling_ripple: {size: 3 dB, period: 1 GHz}
  directivity: 24 dB
  insertion_loss: 0.04 dB
  return_loss: 70 dB
  coupled_return_loss: 21 dB
  discrimination: {TE02: 24 dB}
ports: [input, output, coupled, isolated, output TE02, input TE02]
