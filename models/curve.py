"""A level in dB that may change with frequency."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.errors import ModelError


@dataclass(frozen=True)
class Curve:
    """A loss in positive dB: straight between its points, and level beyond the first and last."""

    db: tuple[float, ...]
    frequency_hz: tuple[float, ...] = (0.0,)

    def __post_init__(self) -> None:
        if not self.db or len(self.db) != len(self.frequency_hz):
            raise ModelError("A curve needs one level for each frequency, and at least one.")
        if np.any(np.diff(self.frequency_hz) <= 0):
            raise ModelError("A curve's frequencies must rise, without repeats.")
        if not all(level >= 0 for level in self.db):
            raise ModelError("A loss cannot be negative: a passive part has no gain.")

    def at(self, frequency_hz: ArrayLike) -> Real:
        """The level in dB. A flat curve gives a single value, which broadcasts."""
        if len(self.db) == 1:
            return np.array(self.db, dtype=float)
        return np.interp(np.atleast_1d(frequency_hz), self.frequency_hz, self.db)

    def amplitude(self, frequency_hz: ArrayLike) -> Real:
        return 10 ** (-self.at(frequency_hz) / 20)


def flat(db: float) -> Curve:
    return Curve((db,))


LOSSLESS = flat(0.0)
ABSENT = flat(math.inf)
