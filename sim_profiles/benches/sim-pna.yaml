description: Simulated Keysight PNA, 10 MHz to 67 GHz
instruments:
  vna: {simulate: keysight-pna}
