"""One row of a spec, judged in one band."""

from dataclasses import dataclass, replace

import numpy as np

from hil.checks import Rule
from hil.judging.rules import (
    CONDITIONAL_PASS,
    NOT_MEASURED,
    PASS,
    Limits,
    conformance,
    grades,
    margins,
)
from hil.judging.wording import value_text
from hil.spec import SpecRow
from hil.units import frequency_text
from models.arrays import Real
from procedures.quantities import Quantity
from procedures.quantities.curve import Curve, Share
from procedures.quantities.grid import Span

_PLAUSIBLE_GAIN_DB = 1.0  # beyond its uncertainty, for a passive part
_NOTABLE_GAIN_DB = 0.1


@dataclass(frozen=True)
class Point:
    """The point that decides a band. An unknown or open end of the interval is None."""

    value: float
    at_hz: float
    margin: float
    low: float | None
    high: float | None
    uncertainty: float | None
    bound: str
    budget: list[Share]


@dataclass(frozen=True)
class Outcome:
    span: Span
    grade: int
    rule: Rule
    point: Point | None = None
    conformance: float | None = None
    reason: str = ""
    caution: str = ""


def judge_band(
    curve: Curve,
    row: SpecRow,
    quantity: Quantity,
    span: Span,
    row_span: Span,
    shortfall: str,
    decision: Rule | None,
) -> Outcome:
    """The worst point's verdict. A point that breaks a limit counts whatever else is missing."""
    rule: Rule = "simple" if decision == "simple" or np.isnan(curve.low).all() else "guarded"
    if np.isnan(curve.value).all():
        lacking = curve.missing if len(curve.value) or not shortfall else shortfall
        reason = shortfall if shortfall and "magnitude only" not in lacking else lacking
        return Outcome(span, NOT_MEASURED, rule, reason=reason)
    limits = _limits(row, quantity, row_span, curve)
    grade = grades(curve, limits, rule)
    worst = int(grade.max())
    gain_db = _gain_db(curve, quantity)
    reason = shortfall or _missing(curve) or curve.doubt or _impossible(gain_db)
    if not reason and worst == PASS:
        reason = _unbounded(curve, limits) or _uncounted(curve, limits)
        reason = reason or _between(curve, row, quantity, row_span, rule)
    caution = curve.caution
    if _NOTABLE_GAIN_DB < gain_db <= _PLAUSIBLE_GAIN_DB:
        caution = f"The loss is negative by {gain_db:.2g} dB or more: check the calibration."
    if reason and worst <= NOT_MEASURED:
        return Outcome(span, NOT_MEASURED, rule, reason=reason)
    margin = margins(curve.value, limits)
    # The worst verdict need not belong to the worst value: another point may be less certain.
    index = int(np.argmin(np.where(grade == worst, margin, np.inf)))
    point = _point(curve, limits, index, float(margin[index]), quantity)
    return Outcome(span, worst, rule, point, conformance(curve, limits), reason, caution)


def _limits(row: SpecRow, quantity: Quantity, span: Span, curve: Curve) -> Limits:
    f = curve.frequency_hz

    def line(start: float | None, end: float | None, absent: float) -> Real:
        if start is None or end is None or span[0] == span[1]:
            return np.broadcast_to(absent if start is None else start, f.shape)
        return np.interp(f, span, (start, end))

    lower = line(row.min, row.min_end, -np.inf)
    if quantity.is_spread and row.min is not None and not np.isnan(curve.value).all():
        # A spread is the largest over the band, so only that need reach a minimum.
        lower = np.where(curve.value == np.nanmax(curve.value), lower, -np.inf)
    size = max(abs(row.min or 0), abs(row.max or 0))
    rounding = 1e-9 * size + (1e-21 if quantity.unit == "s" else 1e-12)
    return Limits(lower, line(row.max, row.max_end, np.inf), rounding)


def _missing(curve: Curve) -> str:
    lost = np.flatnonzero(np.isnan(curve.value))
    if not len(lost):
        return ""
    where = frequency_text(float(curve.frequency_hz[lost[0]]))
    more = f" and {len(lost) - 1} more point{'s' * (len(lost) > 2)}" if len(lost) > 1 else ""
    return f"at {where}{more}, {curve.missing}"


def _gain_db(curve: Curve, quantity: Quantity) -> float:
    """How far a loss that cannot be negative is so, beyond its uncertainty."""
    if not (quantity.is_loss and quantity.best == 0):
        return 0.0
    least = np.nanmin(np.fmax(curve.value, curve.high))
    return float(20 * np.log10(curve.scale.native(least)))


def _impossible(gain_db: float) -> str:
    if gain_db <= _PLAUSIBLE_GAIN_DB:
        return ""
    return (
        f"the data show a gain of {gain_db:.3g} dB, which a passive part cannot have. Check the "
        "calibration, and that a table holds S-parameters (negative dB) and not losses"
    )


def _unbounded(curve: Curve, limits: Limits) -> str:
    """A loss at the noise floor may be any larger, so it cannot meet a maximum."""
    if curve.floor is None or not curve.scale.falling:
        return ""
    open_ended = np.flatnonzero(curve.floor & np.isfinite(limits.upper))
    if not len(open_ended):
        return ""
    where = frequency_text(float(curve.frequency_hz[open_ended[0]]))
    return f"at {where} the reading is at the bench's floor, so the loss may be any larger"


def _uncounted(curve: Curve, limits: Limits) -> str:
    if not curve.uncounted or np.all(curve.value + curve.uncounted <= limits.upper):
        return ""
    return (
        f"the loss bends by {curve.uncounted:.2g} dB more than the guide's wall loss does. If that "
        "is slow ripple, it may break the limit. Give the row a window, or sweep a wider band"
    )


def _between(curve: Curve, row: SpecRow, quantity: Quantity, span: Span, rule: Rule) -> str:
    """The points pass; would a straight line between them, at an edge of the band or a window?"""
    between = curve.between
    if between is None or not len(between.value):
        return ""
    if quantity.is_spread:
        row = replace(row, min=None)
    grade = grades(between, _limits(row, quantity, span, between), rule)
    index = int(np.argmax(grade))
    if grade[index] == PASS:
        return ""
    where = frequency_text(float(between.frequency_hz[index]))
    edge = f"an edge of the {'window' if row.window_hz else 'band'}"
    if grade[index] == NOT_MEASURED:
        return f"next to {edge} at {where}, {curve.missing}"
    return (
        f"{edge} falls between two points, and a line through them gives "
        f"{value_text(between.value[index], quantity.unit, 4)} at {where}, "
        f"{'too near' if grade[index] == CONDITIONAL_PASS else 'beyond'} the limit. "
        "Use more points, or put one on the edge"
    )


def _point(curve: Curve, limits: Limits, index: int, margin: float, quantity: Quantity) -> Point:
    value, low, high = (float(y[index]) for y in (curve.value, curve.low, curve.high))
    at_hz = float(curve.frequency_hz[index])
    floor = curve.floor is not None and bool(curve.floor[index])
    bound = curve.bound if floor and (np.isfinite(low) or curve.scale.falling) else ""
    if np.isnan(low + high):
        return Point(value, at_hz, margin, None, None, None, bound, [])
    near_upper = limits.upper[index] - value <= value - limits.lower[index]
    upwards = near_upper == (margin >= 0) and bound != "at least"
    uncertainty = high - value if upwards else value - low
    if quantity.best is not None and not quantity.is_loss:
        low = max(low, quantity.best)
    open_high = None if bound == "at least" else high
    return Point(value, at_hz, margin, low, open_high, uncertainty, bound, curve.budget(index))
