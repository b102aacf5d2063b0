"""How to measure: acquisition, calibration, quantities and their uncertainty."""
