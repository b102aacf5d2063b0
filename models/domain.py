"""Arguments as arrays, refused where no real part could have them. NaN passes through."""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.errors import ModelError


def not_negative(values: ArrayLike, what: str) -> Real:
    array = np.asarray(values, dtype=float)
    if np.any(array < 0):
        raise ModelError(f"{what} cannot be negative, as {np.nanmin(array):g} is.")
    return array


def positive(values: ArrayLike, what: str) -> Real:
    array = np.asarray(values, dtype=float)
    if np.any(array <= 0):
        raise ModelError(f"{what} must be above 0, not {np.nanmin(array):g}.")
    return array


def frequencies(frequency_hz: ArrayLike) -> Real:
    return not_negative(frequency_hz, "A frequency")


def amplitudes(waves: ArrayLike) -> Real:
    """Of waves relative to the one that makes them. One above 1 is most likely in dB."""
    array = np.abs(waves).astype(float) if np.iscomplexobj(waves) else np.asarray(waves, float)
    if np.any(np.abs(array) > 1):
        raise ModelError(
            f"An amplitude is at most 1, not {np.nanmax(np.abs(array)):g}. Convert a loss in dB "
            "with ripple.amplitude."
        )
    return array
