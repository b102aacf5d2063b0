description: Simulated Keysight PNA with a precision kit, for return losses near 50 dB
instruments:
  vna: {simulate: keysight-pna}
# What the lab claims for its bench after calibration. The uncertainty is computed from these.
residuals: {directivity: -66 dB, source_match: -66 dB, load_match: -66 dB, flange: -72 dB, loads: -54 dB}
# The errors that the simulator draws.
imperfections:
  vector:
    directivity: -67 dB
    source_match: -67 dB
    load_match: -67 dB
    line_match: -69 dB
    flange: -73 dB
    loads: -55 dB
