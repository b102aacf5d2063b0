description: The same 40 m of guide with poorly matched ends
# The return losses are chosen, not published.
guide: circular 20mm
loss_factor: 1.5
chain:
  - flange: {return_loss: 15 dB}
  - run: 40 m
  - flange: {return_loss: 13 dB}
