description: 1 km of 60 mm helix guide as measured for Memo 120
# Published: 1.5 times the loss of a smooth wall of 5.7e7 S/m.
guide: circular 60mm
length: 1 km
conductivity: 5.7e7 S/m
loss_factor: 1.5
