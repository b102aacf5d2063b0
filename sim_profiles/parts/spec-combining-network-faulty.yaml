description: The combining network with the slots of its 4 GHz couplers cut too small
# The part combining-network, but for coupling_per_slot at 4 GHz.
guide: square 1.790in
chain:
  - flange: {return_loss: 60 dB, conversion: {TE01: 56 dB}}
  - slot_coupler: &four
      name: 4 GHz A
      coupled_guide: rect 1.752x0.872in
      slots: 16
      pitch: 1.440 in
      coupling_per_slot: 0.08
      at: 3800 MHz
      resonators: [{rejects: 6175 MHz, peak: 4710 MHz}, {rejects: 11.2 GHz, peak: 8.6 GHz}]
      excess_loss: 0.05 dB
  - slot_coupler: {<<: *four, name: 4 GHz B, mode: TE01}
  - taper: {to: square 1.120in, length: 24 in}
  - slot_coupler: &six
      name: 6 GHz A
      coupled_guide: rect 1.096x0.546in
      slots: 16
      pitch: 0.9 in
      coupling_per_slot: 0.0975
      at: 6025 MHz
      resonators: [{rejects: 11.2 GHz, peak: 7343 MHz}]
      excess_loss: 0.05 dB
  - slot_coupler: {<<: *six, name: 6 GHz B, mode: TE01}
  - taper: {to: square 0.650in, length: 18 in}
  - flange: {return_loss: 42 dB} # the polarisation separator
ports: [input, input TE01, 4 GHz A, 4 GHz B, 6 GHz A, 6 GHz B, output, output TE01]
