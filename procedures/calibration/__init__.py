"""Calibration: standards, solvers, error terms, and when a saved one may be used."""
