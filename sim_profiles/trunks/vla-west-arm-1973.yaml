# Published: Predmore, VLA Electronics Memo 120 (west arm, configuration A; section 2's link;
# section 1's mismatches and tapers). The insertion loss is inferred from the table's sums.
name: VLA west arm, first plan
description: The first plan of the west arm, with 11 broadband couplers between tapers
guide: circular 60mm
loss_factor: 1.5
channels:
  1: {frequency: 27.9 GHz, loss: 2.40 dB/km}
  2: {frequency: 30.3 GHz, loss: 2.25 dB/km}
  3: {frequency: 32.7 GHz, loss: 2.00 dB/km}
  4: {frequency: 35.1 GHz, loss: 1.80 dB/km}
  5: {frequency: 37.5 GHz, loss: 1.65 dB/km}
  6: {frequency: 39.9 GHz, loss: 1.50 dB/km}
  7: {frequency: 42.3 GHz, loss: 1.40 dB/km}
  8: {frequency: 44.7 GHz, loss: 1.30 dB/km}
  9: {frequency: 47.1 GHz, loss: 1.25 dB/km}
  10: {frequency: 49.5 GHz, loss: 1.15 dB/km}
  11: {frequency: 51.9 GHz, loss: 1.10 dB/km}
link:
  transmit_power: -6 dBm
  bandwidth: 50 MHz
  noise_figure: 13 dB
  required_snr: 20 dB
  losses: {antenna coupling: 5 dB, distributor: 4 dB}
couplers:
  insertion_loss: 0.5 dB
  return_loss: 30 dB
  back_return_loss: 30 dB
  taper_conversion: 35 dB
stations:
  - {position: 1500 m, channel: 1, coupling: 30 dB}
  - {position: 6000 m, channel: 2, coupling: 20 dB}
  - {position: 8000 m, channel: 3, coupling: 17 dB}
  - {position: 9500 m, channel: 4, coupling: 15 dB}
  - {position: 10000 m, channel: 5, coupling: 14 dB}
  - {position: 14500 m, channel: 6, coupling: 9 dB}
  - {position: 16000 m, channel: 7, coupling: 8 dB}
  - {position: 17000 m, channel: 8, coupling: 7 dB}
  - {position: 17500 m, channel: 9, coupling: 6 dB}
  - {position: 20000 m, channel: 10, coupling: 3 dB}
  - {position: 21000 m, channel: 11, coupling: 0 dB}
