"""Lengths for lines and shims, and where given ones are near singular.

A TRL line, or the shim before a short, tells nothing new where it is a multiple of 180 degrees
long. Errors grow as 1 / |sin| of its phase, and that sine is called the separation here.
"""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from models.arrays import Complex, Real
from models.guide import Guide
from procedures.errors import PlanError

NEAR_SINGULAR = math.sin(math.radians(20))
SINGULAR = math.sin(math.radians(4))  # errors are no longer small here, so nothing is reported
_WIDEST_RATIO = 5.0  # of phase constants that one proposed length serves: 30 to 150 degrees
_MAX_SPANS = 4


def propose_lengths(guide: Guide, start_hz: float, stop_hz: float) -> tuple[float, ...]:
    """As few lengths as serve the band, longest first. Each is 90 degrees amid its share."""
    low, high = guide.beta([start_hz, stop_hz])
    if low <= 0:
        raise PlanError(
            f"{start_hz / 1e9:.6g} GHz is not above the guide's cutoff of "
            f"{guide.cutoff_hz / 1e9:.6g} GHz, so no standard can be made for it. Start higher."
        )
    count = max(1, math.ceil(math.log(high / low, _WIDEST_RATIO)))
    edges = np.geomspace(low, high, count + 1)
    return tuple(float(f"{length:.3g}") for length in np.pi / (edges[:-1] + edges[1:]))


def separation(guide: Guide, lengths_m: Sequence[float], frequency_hz: Real) -> Real:
    """That of the best two among the standards and the flush one."""
    beta = guide.beta(frequency_hz)
    steps = [b - a for a, b in combinations((0.0, *lengths_m), 2)]
    return np.asarray(np.abs(np.sin(np.outer(steps, beta))).max(axis=0))


def singular_warning(frequency_hz: Real, separations: Real, standard: str) -> list[str]:
    """One sentence on the spans where a `line` or a `shim` is near singular, if there are any."""
    weak = separations < NEAR_SINGULAR
    if not weak.any():
        return []
    return [
        f"The calibration is near singular {spans_text(frequency_hz, weak)}: no "
        f"{standard} is 20 degrees or more from a multiple of 180 there, which magnifies every "
        f"error. Add a {standard} of another length; `hil calibrate kit` proposes some."
    ]


def spans_text(frequency_hz: Real, chosen: NDArray[np.bool_]) -> str:
    """`from 0.1 to 3.6 GHz, at 18.6 GHz`."""
    edges = np.flatnonzero(np.diff(np.concatenate(([False], chosen, [False]))))
    spans = []
    for first, after in zip(edges[::2], edges[1::2], strict=True):
        low, high = (f"{frequency_hz[at] / 1e9:.4g}" for at in (first, after - 1))
        spans.append(f"at {low} GHz" if low == high else f"from {low} to {high} GHz")
    more = f" and in {len(spans) - _MAX_SPANS} more spans" if len(spans) > _MAX_SPANS else ""
    return ", ".join(spans[:_MAX_SPANS]) + more


def millimetres(length_m: float) -> str:
    return f"{length_m * 1e3:.6g} mm"


def measured_length(beta: Real, thru: Complex, line: Complex) -> float | None:
    """A line's length over the thru's, from the raw transmissions of both.

    None if the phase between them is not in proportion to the phase constant `beta`.
    """
    with np.errstate(all="ignore"):
        ratio = thru / line
    beta, phase = beta[np.isfinite(ratio)], np.unwrap(np.angle(ratio[np.isfinite(ratio)]))
    if len(beta) < 2:
        return None
    _, at_zero = np.polyfit(beta, phase, 1)
    phase -= 2 * np.pi * round(at_zero / (2 * np.pi))
    length_m = float(phase @ beta / (beta @ beta))
    in_proportion = np.median(np.abs(phase - beta * length_m)) < 0.05 + 0.02 * np.median(phase)
    return length_m if in_proportion and length_m > 0 else None
