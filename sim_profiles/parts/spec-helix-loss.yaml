description: 1 km of 60 mm helix guide that meets the spec helix-loss
# The loss factor is chosen, not published.
guide: circular 60mm
length: 1 km
conductivity: 5.7e7 S/m
loss_factor: 1.35
