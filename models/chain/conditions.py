"""What an element of a chain is told, and what it must answer."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from models.arrays import Complex, Real
from models.chain.solver import Block, Line
from models.errors import ModelError
from models.guide import Guide
from models.modes import Mode
from models.walls import Wall


class Wave(NamedTuple):
    """One of the waves that a chain carries. The first is always the guide's own mode."""

    mode: Mode | None = None  # None for the guide's own
    crossed: bool = False  # the second polarisation of a circular guide's mode


@dataclass(frozen=True)
class Conditions:
    frequency_hz: Real
    waves: tuple[Wave, ...]
    angle_deg: float = 0.0  # of every rotary joint
    stretch: float = 1.0  # of every guide's length, by temperature
    _gammas: dict[tuple[Guide, int], Complex] = field(default_factory=dict)

    def index(self, mode: Mode | None) -> int:
        return self.waves.index(Wave(mode))

    def guides(self, guide: Guide) -> list[Guide | None]:
        """`guide` in the mode of each wave; None where it has no such spurious mode."""
        return [guide, *(guide.spurious(wave.mode) for wave in self.waves[1:])]

    def propagates(self, guide: Guide, mode: Mode) -> Real:
        """1 above the mode's cutoff and 0 below; a single value if it is the same throughout."""
        above = self.frequency_hz > guide.in_mode(mode).cutoff_hz
        return np.ones(1) if above.all() else above.astype(float)

    def gamma(self, guide: Guide, wall: Wall) -> Complex:
        key = guide, id(wall)
        if key not in self._gammas:
            self._gammas[key] = wall.gamma(guide, self.frequency_hz)
        return self._gammas[key]

    def line(self, guide: Guide, wall: Wall, length_m: float) -> Line:
        transmission = np.zeros((len(self.waves), len(self.frequency_hz)), dtype=complex)
        for row, carrier in zip(transmission, self.guides(guide), strict=True):
            if carrier:
                np.exp(self.gamma(carrier, wall) * (-length_m * self.stretch), out=row)
        return Line(transmission)


class Element(Protocol):
    @property
    def modes(self) -> tuple[Mode, ...]:
        """The spurious modes that it makes or picks up."""

    @property
    def side_ports(self) -> int: ...

    def blocks(self, conditions: Conditions) -> list[Line | Block]: ...


def check_spurious(guide: Guide, modes: tuple[Mode, ...]) -> None:
    for mode in modes:
        if guide.in_mode(mode) == guide:
            raise ModelError(f"{mode.name} is the wanted mode of {guide.label}. Name another.")


def check_length(length_m: float) -> None:
    if not 0 <= length_m < np.inf:
        raise ModelError(f"A length cannot be {length_m:g} m. Give 0 or more.")
