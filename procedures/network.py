"""Corrected S-parameters with their uncertainty: what every source of data comes down to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from models.arrays import Complex, Real

Path = tuple[int, int]  # (out port, in port), counted from 1: S21 is (2, 1)


@dataclass(frozen=True)
class Term:
    """One contribution to the standard uncertainty of |S|, in linear magnitude.

    `character` says how the error behaves from point to point: `noise` is independent,
    `smooth` is common to neighbouring points and cancels in a ripple, and `varying` is
    systematic but turns with frequency, as a mismatch does.
    """

    name: str
    u: Real  # one value per frequency, or a single value (shape ()) for all
    character: Literal["noise", "smooth", "varying"]
    cure: str = ""  # what would shrink it, as a noun phrase: "a narrower IF bandwidth"


@dataclass(frozen=True)
class Network:
    """`s` is (frequency, port, port), NaN where not measured; frequencies rise strictly."""

    frequency_hz: Real
    s: Complex
    magnitude_only: bool = False
    uncertainty: Mapping[Path, tuple[Term, ...]] = field(default_factory=dict)
    reference_ohm: tuple[complex, ...] = ()  # per port; empty means normalised to the guide
    bands: tuple[tuple[float, float], ...] = ()  # the spans swept, if there are gaps between them

    @property
    def ports(self) -> int:
        return int(self.s.shape[1])

    def trace(self, path: Path) -> Complex:
        """One S-parameter; all NaN if the network has no such port."""
        if max(path) > self.ports:
            return np.full(len(self.frequency_hz), np.nan, dtype=complex)
        return self.s[:, path[0] - 1, path[1] - 1]


def path_name(path: Path) -> str:
    """S21, or S10,1 where a port number has two digits."""
    return f"S{path[0]}{',' if max(path) > 9 else ''}{path[1]}"
