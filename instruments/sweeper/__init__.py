"""Synthesized signal sources."""
