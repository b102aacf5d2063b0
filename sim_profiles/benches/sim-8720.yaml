description: Simulated HP 8722ES, 50 MHz to 40 GHz
instruments:
  vna: {simulate: hp-8720}
