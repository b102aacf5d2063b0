"""How a measured magnitude is shown as a quantity. Errors are normal in the magnitude."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.arrays import Real
from models.guide import DB_PER_NEPER

SMALLEST = 1e-15  # 300 dB, which stands for a magnitude of zero
_TOTAL_REFLECTION = 1 - 2e-6  # a VSWR of a million, which stands for any |Γ| from 1 up


@dataclass(frozen=True)
class Scale:
    """A monotonic map, its inverse and the size of its slope.

    `at_floor` says what a reading means when its magnitude cannot be told from zero.
    """

    shown: Callable[[Real], Real]
    native: Callable[[Real], Real]
    slope: Callable[[Real], Real]
    falling: bool = False
    at_floor: str = ""


def loss_scale(length_m: float = 1.0) -> Scale:
    """−20·log10, per length."""
    factor = DB_PER_NEPER / length_m
    return Scale(
        shown=lambda x: 0.0 - 20 / length_m * np.log10(np.maximum(x, SMALLEST)),
        native=lambda value: np.exp(-value / factor),
        slope=lambda x: factor / np.maximum(x, SMALLEST),
        falling=True,
        at_floor="at least",
    )


def _vswr(reflection: Real) -> Real:
    held = np.clip(reflection, 0, _TOTAL_REFLECTION)
    return (1 + held) / (1 - held)


LOSS = loss_scale()
STANDING_WAVE = Scale(
    shown=_vswr,
    native=lambda ratio: (ratio - 1) / (ratio + 1),
    slope=lambda x: 2 / (1 - np.minimum(x, _TOTAL_REFLECTION)) ** 2,
    at_floor="at most",
)
PLAIN = Scale(shown=lambda x: x, native=lambda value: value, slope=np.ones_like)
