description: Simulated Keysight ENA, 300 kHz to 20 GHz
instruments:
  vna: {simulate: keysight-ena}
