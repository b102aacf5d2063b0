"""A chain of elements, and its S-parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Complex
from models.chain.conditions import Conditions, Element, Wave
from models.chain.elements import RotaryJoint
from models.chain.solver import solve
from models.errors import ModelError
from models.modes import Mode

MAX_ELEMENTS = 1000
MAX_SPURIOUS_MODES = 8

_WORKING_VALUES = 2**21  # complex numbers held at once, which sets the frequencies per pass
_POINTS_PER_PASS = (4, 4096)


@dataclass(frozen=True)
class Chain:
    """Elements from the input to the output. It carries every mode that they or `modes` name.

    Ports are numbers from `end_port` and `side_port`. Whatever leaves by a port is absorbed.
    """

    elements: tuple[Element, ...]
    modes: tuple[Mode, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= len(self.elements) <= MAX_ELEMENTS:
            raise ModelError(f"A chain has from 1 to {MAX_ELEMENTS} elements.")
        if len({wave.mode for wave in self.waves[1:]}) > MAX_SPURIOUS_MODES:
            raise ModelError(f"A chain carries at most {MAX_SPURIOUS_MODES} spurious modes.")

    @cached_property
    def waves(self) -> tuple[Wave, ...]:
        """A mode's second polarisation is carried only if a rotary joint can turn it."""
        named = [*self.modes, *(mode for element in self.elements for mode in element.modes)]
        modes = list(dict.fromkeys(named))
        turns = any(isinstance(element, RotaryJoint) for element in self.elements)
        crossed = [Wave(mode, crossed=True) for mode in modes if turns and mode.m]
        return (Wave(), *map(Wave, modes), *crossed)

    def end_port(self, end: Literal["input", "output"], mode: Mode | None = None) -> int:
        """The port of the wanted mode, or of a spurious one, at either end."""
        return self.waves.index(Wave(mode)) + (len(self.waves) if end == "output" else 0)

    def side_port(self, element: int, *, isolated: bool = False) -> int:
        """The coupled or isolated port of the coupler at this index in `elements`."""
        earlier = sum(before.side_ports for before in self.elements[:element])
        return 2 * len(self.waves) + earlier + isolated

    def s(
        self,
        frequency_hz: ArrayLike,
        ports: Sequence[int] | None = None,
        driven: Sequence[int] | None = None,
        *,
        angle_deg: float = 0.0,
        stretch: float = 1.0,
    ) -> Complex:
        """S-parameters (frequency, port, driven port); by default of the two ends.

        Time grows as elements × frequencies × driven ports. Beyond the result, memory is bounded.
        """
        f = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
        ports = [self.end_port("input"), self.end_port("output")] if ports is None else ports
        driven = ports if driven is None else driven
        if len(set(ports)) < len(ports):
            raise ModelError("A chain's port is listed twice.")
        size = len(self.waves)
        per_point = len(self.elements) * size * (8 * size + 2 * len(driven))
        step = int(np.clip(_WORKING_VALUES // per_point, *_POINTS_PER_PASS))
        result = np.empty((len(f), len(ports), len(driven)), dtype=complex)
        for start in range(0, len(f), step):
            some = f[start : start + step]
            conditions = Conditions(some, self.waves, angle_deg, stretch)
            blocks = [block for element in self.elements for block in element.blocks(conditions)]
            result[start : start + step] = solve(blocks, size, len(some), ports, driven)
        return result
