"""Measuring with a sweeper and power meters."""
