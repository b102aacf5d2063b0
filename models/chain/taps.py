"""Couplers as elements of a chain. Each has two side ports: coupled, then isolated."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Complex, Real
from models.chain.conditions import Conditions, check_length, check_spurious
from models.chain.junctions import check_shares, matrix, mixing, mode_shares, two_sided
from models.chain.solver import Block, Line, times
from models.couplers.coupled_wave import Waves
from models.couplers.parametric import ParametricCoupler
from models.curve import ABSENT, LOSSLESS, Curve
from models.guide import Guide
from models.modes import Mode
from models.walls import COPPER, PERFECT, Wall


@dataclass(frozen=True, kw_only=True)
class ParametricTap:
    """A coupler by its figures. `length_m` delays the main line without adding loss."""

    guide: Guide
    coupler: ParametricCoupler
    length_m: float = 0.0
    side_ports = 2

    def __post_init__(self) -> None:
        check_spurious(self.guide, self.modes)
        check_length(self.length_m)

    @property
    def modes(self) -> tuple[Mode, ...]:
        return self.coupler.modes

    def blocks(self, conditions: Conditions) -> list[Line | Block]:
        size = len(conditions.waves)
        own = self.coupler.s(conditions.frequency_hz)
        places = [0, size, 2 * size, 2 * size + 1]
        for number, mode in enumerate(self.modes):
            places += [conditions.index(mode), size + conditions.index(mode)]
            carried = conditions.propagates(self.guide, mode)
            mask = np.ones((len(own), len(carried)))
            mask[4 + 2 * number : 6 + 2 * number] = carried
            own = own * mask * mask[:, None]
        s = np.zeros((2 * size + 2, 2 * size + 2, own.shape[2]), dtype=complex)
        s[range(size), range(size, 2 * size)] = s[range(size, 2 * size), range(size)] = 1
        s[np.ix_(places, places)] = own
        if not self.length_m:
            return [Block(s)]
        half = conditions.line(self.guide, PERFECT, self.length_m / 2)
        return [half, Block(s), half]


class CouplingLaw(Protocol):
    @property
    def length_m(self) -> float: ...

    def waves(self, frequency_hz: ArrayLike) -> Waves: ...


@dataclass(frozen=True, kw_only=True)
class WaveTap:
    """A coupler whose waves follow from its geometry, with imperfections at its near end.

    It taps `mode`, or the guide's own; other modes pass. The imperfections take their power from
    the forward waves, so the coupler is passive whatever they are.
    """

    guide: Guide
    law: CouplingLaw
    mode: Mode | None = None
    wall: Wall = COPPER
    directivity: Curve = ABSENT
    return_loss: Curve = ABSENT
    coupled_return_loss: Curve = ABSENT
    excess_loss: Curve = LOSSLESS
    conversion: Mapping[Mode, Curve] = field(default_factory=dict)
    discrimination: Mapping[Mode, Curve] = field(default_factory=dict)
    side_ports = 2

    def __post_init__(self) -> None:
        check_spurious(self.guide, self.modes)
        tapped = self.guide.in_mode(self.mode or self.guide.mode)
        check_spurious(tapped, (*self.conversion, *self.discrimination))
        check_shares(self.conversion.values())
        check_shares(self.discrimination.values())

    @property
    def modes(self) -> tuple[Mode, ...]:
        return (*([self.mode] if self.mode else []), *self.conversion, *self.discrimination)

    def blocks(self, conditions: Conditions) -> list[Line | Block]:
        f, side = conditions.frequency_hz, len(conditions.waves)
        main, size = conditions.index(self.mode), side + 1
        waves = self.law.waves(f)
        coupled = np.abs(waves.coupled)

        passing = conditions.line(self.guide, self.wall, self.law.length_m).transmission
        entries = {(index, index): wave for index, wave in enumerate(passing)}
        entries[main, main], entries[side, side] = waves.through, waves.side_through
        entries[main, side] = entries[side, main] = waves.coupled
        forward = matrix(size, entries, 0.0)
        if self.conversion:
            made = mode_shares(conditions, self.guide, self.conversion)
            forward = times(mixing(size, main, made), forward)
        if self.discrimination:
            picked = mode_shares(conditions, self.guide, self.discrimination)
            shares = {index: coupled * share for index, share in picked.items()}
            forward = times(mixing(size, side, shares), forward)

        echo, rest = _reflector(
            size,
            (main, side),
            self.return_loss.amplitude(f),
            self.coupled_return_loss.amplitude(f),
            waves.backward + coupled * self.directivity.amplitude(f),
        )
        far_echo = times(times(forward, echo), forward.swapaxes(0, 1))
        s = two_sided(times(forward, rest) * self.excess_loss.amplitude(f), echo, far_echo).s
        order = [*range(side), *range(size, size + side), size + side, side]
        return [Block(s[np.ix_(order, order)])]


def _reflector(
    size: int, pair: tuple[int, int], first: Real, second: Real, across: Real
) -> tuple[Complex, Complex]:
    """The reflection j·R of a lossless step in two guides, and what it passes, √(I − R²)."""
    rows = np.stack(np.broadcast_arrays(first, across, across, second), axis=-1)
    values, vectors = np.linalg.eigh(rows.reshape(-1, 2, 2))
    values = np.clip(values, -1, 1)

    def spread(diagonal: Complex | Real, elsewhere: float) -> Complex:
        small = np.einsum("nik,nk,njk->ijn", vectors, diagonal, vectors)
        entries = {(pair[i], pair[j]): small[i, j] for i, j in np.ndindex(2, 2)}
        return matrix(size, entries, elsewhere)

    return spread(1j * values, 0.0), spread(np.sqrt(1 - values**2), 1.0)
