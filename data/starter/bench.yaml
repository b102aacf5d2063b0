# A simulated bench. Its part is a plain guide of the plan's size, unless `part:` names
# a bundled part (hil list parts) or a file, as in `part: {touchstone: measured.s2p}`.
instruments:
  vna: {simulate: keysight-pna}
power_limit: 0 dBm

# For a real analyzer, put its VISA address in place of `simulate`, and try it with
# `hil doctor --bench bench.yaml`:
#   vna: {address: "TCPIP0::pna.example::5025::SOCKET", timeout: 5 s}
