"""The record of bus traffic."""

from typing import NamedTuple


class Exchange(NamedTuple):
    """One message. A binary block is logged by its length and checksum."""

    time_s: float
    role: str
    direction: str  # ">" to the instrument, "<" from it, "!" a fault or a recovery
    text: str
