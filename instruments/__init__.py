"""Instrument drivers: one transport, three roles, a file per family."""
