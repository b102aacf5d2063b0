# Published (Harkless, "A Network for Combining Radio Systems at 4, 6 and 11 kmc"): both guides,
# the slots, their pitch and their coupling. Chosen: the imperfections.
name: 16-slot 4 GHz coupler
description: Harkless's coupler with 16 plain slots, which transfers all power at 3870 MHz
guide: square 1.790in
chain:
  - slot_coupler:
      coupled_guide: rect 1.752x0.872in
      slots: 16
      pitch: 1.440 in
      coupling_per_slot: 0.0983
      at: 3870 MHz
      directivity: 40 dB
      return_loss: 40 dB
