"""The simulator: instruments on pyvisa-sim that share one simulated world."""
