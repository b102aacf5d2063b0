# Every value is chosen.
name: WR-28 section, 300 mm, dented and corroded
description: The same section with corroded walls and a dent 110 mm from the input
guide: WR-28
loss_factor: 3.5
chain:
  - flange: {return_loss: 44 dB}
  - run: 110 mm
  - flange: {return_loss: 17 dB} # the dent
  - run: 190 mm
  - flange: {return_loss: 30 dB}
