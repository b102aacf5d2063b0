description: Simulated Keysight PNA with no noise and no error terms
instruments:
  vna: {simulate: keysight-pna}
ideal: true
