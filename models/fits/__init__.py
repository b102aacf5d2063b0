"""Fits of the models to measured traces, each with standard uncertainties and warnings."""
