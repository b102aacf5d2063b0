description: Simulated Copper Mountain analyzer, 10 MHz to 44 GHz
instruments:
  vna: {simulate: copper-mountain}
