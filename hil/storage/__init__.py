"""Keeping runs: the journal while measuring, and the HDF5 file after."""
