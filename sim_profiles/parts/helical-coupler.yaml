# Published (Predmore, addendum to VLA Electronics Memo 120): 20 mm guide coupled to WR-19, 3 dB
# at channel 9. Chosen: the length, which puts the first nulls near channels 8 and 10, and the
# imperfections.
name: Helical coupler for channel 9
description: A frequency-selective 3 dB coupler that drops the channel at 47.1 GHz
guide: circular 20mm
chain:
  - helical_coupler:
      coupled_guide: WR-19
      length: 210 mm
      centre: 47.1 GHz
      coupling: 3 dB
      directivity: 22 dB
      return_loss: 32 dB
      excess_loss: 0.2 dB
