"""A quantity against frequency, with the interval that holds the true value."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Real
from procedures.quantities.grid import Span, at_edges, inside
from procedures.quantities.scales import PLAIN, Scale
from procedures.trace import Trace

INVALID = "the readings hold NaN, infinity or an instrument's overload value"
BURIED = "the signal is at the bench's floor, so it may vary by any amount"


class Share(NamedTuple):
    """One line of an uncertainty budget: a standard uncertainty in the quantity's unit."""

    name: str
    u: float
    cure: str


class Uncounted(NamedTuple):
    """What was taken out of a value as smooth, though it may belong to it."""

    size: float
    suspect: bool  # the part has no cause for it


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
    uncounted: Uncounted | None = None
    between: "Curve | None" = None  # what the edges of the band and of its windows would add
    jumps: "Curve | None" = None  # the band's edges, if a jump beyond them began inside

    def trace(self, unit: str) -> Trace:
        return Trace(self.frequency_hz, self.value, self.uncertainty, unit, self.low, self.high)

    def within(self, span: Span) -> "Curve":
        """The points in a band, with its edges interpolated where they fall between points."""
        points = inside(self.frequency_hz, span)
        f = self.frequency_hz

        def edges(*, follow_jumps: bool) -> Curve:
            at_hz, value = at_edges(f, self.value, span, follow_jumps=follow_jumps)
            nearest = np.clip(np.searchsorted(f, at_hz), points.start, points.stop - 1)
            low, high = (
                end[nearest] + value - self.value[nearest] for end in (self.low, self.high)
            )
            return Curve(at_hz, value, low, high, unknown(len(value)))

        return replace(
            self,
            frequency_hz=self.frequency_hz[points],
            value=self.value[points],
            low=self.low[points],
            high=self.high[points],
            uncertainty=self.uncertainty[points],
            budget=lambda index: self.budget(points.start + index),
            floor=None if self.floor is None else self.floor[points],
            between=edges(follow_jumps=False),
            jumps=edges(follow_jumps=True),
        )


def unknown(count: int) -> Real:
    """NaNs that take no memory."""
    return np.broadcast_to(np.nan, (count,))


def absent(frequency_hz: Real, reason: str) -> Curve:
    nothing = unknown(len(frequency_hz))
    return Curve(frequency_hz, nothing, nothing, nothing, nothing, missing=reason)
