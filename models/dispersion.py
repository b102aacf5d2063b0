"""How two modes of a guide drift apart, and how one mode's delay changes with frequency.

Memo 120 is Predmore's and Memo 154 Ogai's VLA Electronics Memo.
"""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.domain import frequencies, not_negative
from models.guide import Guide
from models.modes import Mode
from models.walls import COPPER, Wall


def differential_loss(
    guide: Guide, mode: Mode | str, frequency_hz: ArrayLike, wall: Wall = COPPER
) -> Real:
    """Δα = α_x − α in dB/m: the loss of `mode` less that of the guide's own.

    Memo 120, appendix A. Above both cutoffs.
    """
    other = wall.attenuation_db(guide.in_mode(mode), frequency_hz)
    return other - wall.attenuation_db(guide, frequency_hz)


def differential_phase(guide: Guide, mode: Mode | str, frequency_hz: ArrayLike) -> Real:
    """Δβ = β − β_x in rad/m: the guide's own phase constant less that of `mode`.

    Memo 120, appendix A. Above both cutoffs.
    """
    return guide.beta(frequency_hz) - guide.in_mode(mode).beta(frequency_hz)


def differential_delay(guide: Guide, mode: Mode | str, frequency_hz: ArrayLike) -> Real:
    """Δτ = τ_x − τ in s/m: the group delay of `mode` less that of the guide's own.

    Memo 154, section 3.2. Above both cutoffs; NaN below both.
    """
    with np.errstate(invalid="ignore"):
        return guide.in_mode(mode).group_delay(frequency_hz) - guide.group_delay(frequency_hz)


def beat_wavelength(guide: Guide, mode: Mode | str, frequency_hz: ArrayLike) -> Real:
    """2π/|Δβ| in metres; infinite for a mode of the same cutoff, as TM11 is to TE01.

    Memo 120, appendix A. Above both cutoffs.
    """
    with np.errstate(divide="ignore"):
        return 2 * np.pi / np.abs(differential_phase(guide, mode, frequency_hz))


def dispersion(guide: Guide, frequency_hz: ArrayLike) -> Real:
    """τ − 1/v in s/m: group delay less geometric delay.

    Memo 120, appendix A. Infinite at and below cutoff.
    """
    return guide.group_delay(frequency_hz) - 1 / guide.speed


def delay_distortion(guide: Guide, frequency_hz: ArrayLike, bandwidth_hz: float = 50e6) -> Real:
    """τ(f − B/2) − τ(f + B/2) in s/m: the spread of group delay over a band B.

    Memo 120, appendix A. Infinite if the band reaches cutoff.
    """
    f, half = frequencies(frequency_hz), not_negative(bandwidth_hz, "A bandwidth") / 2
    low, high = guide.group_delay(np.maximum(f - half, 0)), guide.group_delay(f + half)
    return low - np.where(np.isfinite(high), high, 0)
