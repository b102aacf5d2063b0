"""How two modes of a guide drift apart, and how one mode's delay changes with frequency.

Source: Predmore, VLA Electronics Memo 120, appendix A. Valid above the cutoffs concerned.
"""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.guide import Guide
from models.modes import Mode
from models.walls import COPPER, Wall


def differential_loss(
    guide: Guide, mode: Mode | str, frequency_hz: ArrayLike, wall: Wall = COPPER
) -> Real:
    """Δα in dB/m: the loss of `mode` less that of the guide's own."""
    other = wall.attenuation_db(guide.in_mode(mode), frequency_hz)
    return other - wall.attenuation_db(guide, frequency_hz)


def differential_phase(guide: Guide, mode: Mode | str, frequency_hz: ArrayLike) -> Real:
    """Δβ in rad/m: the guide's own β less that of `mode`."""
    return guide.beta(frequency_hz) - guide.in_mode(mode).beta(frequency_hz)


def differential_delay(guide: Guide, mode: Mode | str, frequency_hz: ArrayLike) -> Real:
    """The group delay of `mode` less that of the guide's own, in s/m; NaN if both are cut off."""
    with np.errstate(invalid="ignore"):
        return guide.in_mode(mode).group_delay(frequency_hz) - guide.group_delay(frequency_hz)


def beat_wavelength(guide: Guide, mode: Mode | str, frequency_hz: ArrayLike) -> Real:
    """2π/|Δβ| in metres; infinite for a mode of the same cutoff, as TM11 is to TE01."""
    with np.errstate(divide="ignore"):
        return 2 * np.pi / np.abs(differential_phase(guide, mode, frequency_hz))


def dispersion(guide: Guide, frequency_hz: ArrayLike) -> Real:
    """Group delay less geometric delay, in s/m."""
    return guide.group_delay(frequency_hz) - 1 / guide.speed


def delay_distortion(guide: Guide, frequency_hz: ArrayLike, bandwidth_hz: float = 50e6) -> Real:
    """The spread of group delay over a band centred on each frequency, in s/m.

    Infinite if the band reaches cutoff.
    """
    f = np.asarray(frequency_hz, dtype=float)
    low, high = (guide.group_delay(f + side * abs(bandwidth_hz) / 2) for side in (-1, 1))
    return low - np.where(np.isfinite(high), high, 0)
