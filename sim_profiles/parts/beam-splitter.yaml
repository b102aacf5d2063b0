# Published: the sheet's permittivity and the diffraction loss (VLA note "Allowable Losses for
# Waveguide and Couplers", section III); the TE02 level (Predmore, VLA Electronics Memo 120).
# Chosen: the thickness, a quarter wave at 55 GHz; the directivity and the return loss.
name: Beam splitter, 60 mm
description: A foam sheet at 45 degrees across 60 mm guide, coupling 18 dB
guide: circular 60mm
chain:
  - beam_splitter:
      permittivity: 1.3
      thickness: 1.52 mm
      excess_loss: 0.3 dB
      conversion: {TE02: 16 dB}
      directivity: 25 dB
      return_loss: 40 dB
