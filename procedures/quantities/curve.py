"""A quantity against frequency, with the interval that holds the true value."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Real
from procedures.quantities.grid import Span, inside, loose_edges
from procedures.quantities.scales import PLAIN, Scale
from procedures.trace import Trace

INVALID = "the readings hold NaN, infinity or an instrument's overload value"
BURIED = "the signal is at the bench's floor, so it may vary by any amount"


class Share(NamedTuple):
    """One line of an uncertainty budget: a standard uncertainty in the quantity's unit."""

    name: str
    u: float
    cure: str


@dataclass(frozen=True)
class Curve:
    """`low` to `high` is the k = 2 interval; like `uncertainty` it is NaN where unknown.

    Where `floor` is set the value cannot be told from that of a perfect part, and is only a
    bound: `bound` says which. The texts complete the sentence "Not measured, because ...".
    """

    frequency_hz: Real
    value: Real  # NaN where it is missing
    low: Real
    high: Real
    uncertainty: Real  # one symmetric figure, for plots and files
    budget: Callable[[int], list[Share]] = lambda index: []
    scale: Scale = PLAIN
    floor: NDArray[np.bool_] | None = None
    bound: str = ""
    missing: str = INVALID  # why a value is NaN
    doubt: str = ""  # why the values can fail a part but not pass it
    caution: str = ""  # a sentence that the reader should see beside the result
    uncounted: float = 0.0  # taken out as smooth, though it may belong to the value
    between: "Curve | None" = None  # what straight lines between the points would add

    def trace(self, unit: str) -> Trace:
        return Trace(self.frequency_hz, self.value, self.uncertainty, unit)

    def within(self, span: Span) -> "Curve":
        """The points in a band, with its edges interpolated where they fall between points."""
        points = inside(self.frequency_hz, span)
        edges = loose_edges(self.frequency_hz, span)
        value, low, high = (
            _interpolate(edges, self.frequency_hz, y) for y in (self.value, self.low, self.high)
        )
        return replace(
            self,
            frequency_hz=self.frequency_hz[points],
            value=self.value[points],
            low=self.low[points],
            high=self.high[points],
            uncertainty=self.uncertainty[points],
            budget=lambda index: self.budget(points.start + index),
            floor=None if self.floor is None else self.floor[points],
            between=Curve(edges, value, low, high, unknown(len(edges))),
        )


def unknown(count: int) -> Real:
    """NaNs that take no memory."""
    return np.broadcast_to(np.nan, (count,))


def absent(frequency_hz: Real, reason: str) -> Curve:
    nothing = unknown(len(frequency_hz))
    return Curve(frequency_hz, nothing, nothing, nothing, nothing, missing=reason)


def _interpolate(at_hz: Real, frequency_hz: Real, y: Real) -> Real:
    after = np.searchsorted(frequency_hz, at_hz)
    weight = (at_hz - frequency_hz[after - 1]) / (frequency_hz[after] - frequency_hz[after - 1])
    return y[after - 1] * (1 - weight) + y[after] * weight
