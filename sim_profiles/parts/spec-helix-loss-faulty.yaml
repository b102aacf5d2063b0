description: 1 km of 60 mm helix guide that loses too much
# The extra loss, as from bends, is chosen, not published.
guide: circular 60mm
length: 1 km
conductivity: 5.7e7 S/m
loss_factor: 1.5
extra_loss: 0.4 dB/km
