"""A quantity against frequency."""

from dataclasses import dataclass

from models.arrays import Real


@dataclass(frozen=True)
class Trace:
    frequency_hz: Real
    value: Real
    uncertainty: Real  # expanded (k = 2); NaN where unknown
    unit: str
