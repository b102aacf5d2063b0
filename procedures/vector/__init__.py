"""Measuring on a network analyzer."""
