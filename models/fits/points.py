"""Which points of a trace a fit can use, and the bands that they fall into."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from models.arrays import Complex, Real
from models.errors import ModelError
from models.guide import Guide

_ABOVE_CUTOFF = 1.01
_MAGNITUDES = (1e-15, 1e6)  # outside these lie zeros and instruments' sentinels


def usable(
    frequency_hz: Real, s: Complex, guide: Guide, least: int
) -> tuple[NDArray[np.bool_], list[str]]:
    """A mask of the points with a value above cutoff, and warnings on those left out."""
    magnitude = np.abs(s)
    valued = (magnitude > _MAGNITUDES[0]) & (magnitude < _MAGNITUDES[1])
    above = frequency_hz > _ABOVE_CUTOFF * guide.cutoff_hz
    if not valued.any():
        raise ModelError(
            "The trace holds no values: every point is NaN, zero or an overload. "
            "Check that this S-parameter was measured."
        )
    if not (valued & above).any():
        raise ModelError(
            f"The band ends at {frequency_hz[valued][-1] / 1e9:.6g} GHz, and {guide.label} carries "
            f"nothing below its cutoff, {guide.cutoff_hz / 1e9:.6g} GHz. Check the guide and the "
            "frequency unit."
        )
    kept = valued & above
    if kept.sum() < least:
        raise ModelError(
            f"Too few points: {kept.sum()} can be used, and this fit needs at least {least}. "
            "Sweep more points above cutoff."
        )
    warnings = []
    if lost := np.count_nonzero(above & ~valued):
        warnings.append(f"Points without a value were left out: {lost} of {len(s)}.")
    if (below := np.count_nonzero(~above)) and guide.cutoff_hz:
        warnings.append(
            f"Points below or within 1 % of the cutoff, {guide.cutoff_hz / 1e9:.6g} GHz, were "
            f"left out: {below} of {len(s)}."
        )
    return kept, warnings


def is_flat(values: Real | Complex) -> bool:
    return bool(np.abs(values - values[0]).max() <= 1e-12 * np.abs(values[0]))


def split_bands(frequency_hz: Real) -> list[slice]:
    """The stretches between gaps. A gap is over 1 % of the span and 8 times the steps beside it."""
    steps = np.diff(frequency_hz)
    edges = [0]
    for index in np.flatnonzero(steps > 0.01 * (frequency_hz[-1] - frequency_hz[0])):
        beside = [steps[max(index - 8, 0) : index], steps[index + 1 : index + 9]]
        if all(steps[index] > 8 * np.quantile(side, 0.75) for side in beside if len(side)):
            edges.append(int(index) + 1)
    return [slice(start, stop) for start, stop in pairwise([*edges, len(frequency_hz)])]
