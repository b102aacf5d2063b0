"""Figures inside sentences."""

from hil.units import frequency_text
from procedures.quantities.grid import Span


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}." if text else ""


def span_text(span: Span) -> str:
    start, stop = map(frequency_text, span)
    if start == stop:
        return start
    number, _, unit = start.partition(" ")
    return f"{number if stop.endswith(f' {unit}') else start} to {stop}"


def shown_unit(unit: str, size: float) -> tuple[float, str]:
    """The factor and the unit in which a value of about this size reads best."""
    if unit == "s":
        return 1e9, "ns"
    if unit == "dB/m" and abs(size) < 0.01:
        return 1e3, "dB/km"
    return 1.0, unit


def value_text(value: float, unit: str, digits: int = 3) -> str:
    factor, unit = shown_unit(unit, value)
    return f"{float(f'{value * factor:.{digits}g}'):g} {unit}".strip()
