"""Errors of the physics layer."""


class ModelError(ValueError):
    """Input that is physically impossible, or data that a fit cannot use."""
