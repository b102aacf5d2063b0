description: Simulated HP 8510C, 45 MHz to 50 GHz
instruments:
  vna: {simulate: hp-8510}
