# Every value is chosen, as typical of a good drawn guide.
name: WR-28 section, 300 mm
description: A sound 300 mm straight section of WR-28
guide: WR-28
length: 300 mm
loss_factor: 1.2
return_loss: 44 dB # of each flange
