description: Scalar bench with a Keysight sweeper and three meters (through, reference, reflected)
instruments:
  sweeper: {simulate: keysight-psg}
  meter: {simulate: keysight-epm}
  reference: {simulate: keysight-epm}
  reflected: {simulate: keysight-epm}
scalar:
  reference: {coupling: 10 dB}
  reflectometer: {coupling: 10 dB, directivity: 43 dB}
  source_match: 30 dB
