description: Simulated Rohde & Schwarz ZNA, 10 MHz to 67 GHz
instruments:
  vna: {simulate: rs-zna}
