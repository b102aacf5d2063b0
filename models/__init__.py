"""Waveguide physics and the fits to it. Pure numpy and scipy; no I/O."""
