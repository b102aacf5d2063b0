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


def value_text(value: float, unit: str, digits: int = 3) -> str:
    if unit == "s":
        value, unit = value * 1e9, "ns"
    elif unit == "dB/m" and abs(value) < 0.01:
        value, unit = value * 1e3, "dB/km"
    return f"{float(f'{value:.{digits}g}'):g} {unit}".strip()
