description: 1 km of 60 mm helix guide that loses too much in the upper channels
# The extra loss, as from bends, is chosen, not published.
guide: circular 60mm
length: 1 km
conductivity: 5.7e7 S/m
loss_factor: 1.0
extra_loss: 0.68 dB/km
