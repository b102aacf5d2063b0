# Published (Ogai, VLA Electronics Memo 154, sections 6 and 7): 20 mm guide about 40 m long, a
# return loss of 25 dB at each end, and flexible guides on both sides of the rotary joint, with
# 40 in of rigid helix between them. Chosen: all else, so that turning the joint changes the loss
# by the 0.1 to 0.2 dB that was measured.
name: Antenna guide, 40 m with rotary joint
description: The 40 m guide up an antenna, with flexible guides around its rotary joint
guide: circular 20mm
loss_factor: 1.5
mode_loss: {TE12: 1 dB/m}
drift: {kelvin: 1, per: 1 h}
chain:
  - flange: {return_loss: 25 dB} # the coupler's port
  - run: 30 m
  - run: {length: 0.6 m, conversion: {TE12: 18 dB}}
  - rotary_joint: {loss: 0.1 dB, wow: 0.01 dB}
  - run: 40 in
  - run: {length: 0.6 m, conversion: {TE12: 18 dB}}
  - run: 7.784 m
  - flange: {return_loss: 25 dB} # the adapter to rectangular guide
