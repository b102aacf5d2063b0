description: Scalar bench with an R&S sweeper, a reference sensor and one sensor that is moved
instruments:
  sweeper: {simulate: rs-smb}
  meter: {simulate: rs-nrp}
  reference: {simulate: rs-nrp}
scalar:
  reference: {coupling: 10 dB}
  reflectometer: {coupling: 10 dB, directivity: 40 dB}
  source_match: 30 dB
