description: 40 m of 20 mm guide between a coupler and an adapter that meets the spec system-ripple
# The return losses are chosen, not published.
guide: circular 20mm
loss_factor: 1.5
chain:
  - flange: {return_loss: 26 dB}
  - run: 40 m
  - flange: {return_loss: 24 dB}
