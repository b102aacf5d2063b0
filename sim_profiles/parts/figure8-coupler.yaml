# Published (VLA note "Allowable Losses for Waveguide and Couplers", section II): the guide, the
# hole, the wall and the limit on the pitch. Chosen: the pitch, the number of holes and the
# imperfections.
name: Figure-8 coupler, 15 mm
description: An octave-band coupler of 400 holes between two 15 mm guides
guide: circular 15mm
chain:
  - figure8_coupler:
      holes: 400
      pitch: 1.5 mm
      hole_diameter: 1.2 mm
      wall_thickness: 0.3 mm
      directivity: 28 dB
      return_loss: 40 dB
      excess_loss: 0.3 dB
