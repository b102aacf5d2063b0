"""Measure a waveguide part, fit it, judge it and store it."""
