"""A quantity against frequency."""

from dataclasses import dataclass

from models.arrays import Real


@dataclass(frozen=True)
class Trace:
    frequency_hz: Real
    value: Real
    uncertainty: Real  # expanded (k = 2); NaN where unknown
    unit: str
    # The k = 2 interval, which is lopsided where a weak signal is shown in dB. NaN where unknown.
    low: Real | None = None
    high: Real | None = None
