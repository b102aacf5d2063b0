"""Values with units, as people type them and as they read them."""

import math
import re
from decimal import Decimal
from typing import Literal

from hil.errors import InputError

Dimension = Literal["frequency", "length", "time", "power", "ratio", "angle"]

# Factors to the base unit (Hz, m, s, dBm, dB, degrees). The first of each is the example.
_UNITS: dict[Dimension, dict[str, str]] = {
    "frequency": {"GHz": "1e9", "MHz": "1e6", "kHz": "1e3", "Hz": "1", "THz": "1e12"},
    "length": {"mm": "1e-3", "m": "1", "cm": "1e-2", "km": "1e3", "um": "1e-6", "in": "0.0254"},
    "time": {"s": "1", "ms": "1e-3", "us": "1e-6", "ns": "1e-9", "min": "60", "h": "3600"},
    "power": {"dBm": "1"},
    "ratio": {"dB": "1"},
    "angle": {"deg": "1"},
}
_VALUE = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*(.*)")


def parse(value: object, dimension: Dimension) -> float:
    """`27 GHz` as 27e9. A missing or foreign unit is an InputError."""
    units = _UNITS[dimension]
    match = _VALUE.fullmatch(str(value).strip())
    factor = match and {k.lower(): v for k, v in units.items()}.get(match[2].lower())
    if not match or not factor:
        raise InputError(f"'{value}' needs a number and a unit ({', '.join(units)}).")
    number = float(Decimal(match[1]) * Decimal(factor))
    if not math.isfinite(number):
        raise InputError(f"'{value}' is too large.")
    return number


def frequency_text(hz: float) -> str:
    """26.5e9 as `26.5 GHz`."""
    for unit, factor in (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)):
        if abs(hz) >= factor:
            return f"{hz / factor:.7g} {unit}"
    return f"{hz:.7g} Hz"
