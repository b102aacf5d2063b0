"""Short blocks that are passive and reciprocal by construction."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from models.arrays import Complex, Real
from models.chain.conditions import Conditions
from models.chain.solver import Block
from models.curve import Curve
from models.errors import ModelError
from models.guide import Guide
from models.modes import Mode

Values = NDArray[np.inexact]  # real or complex, by frequency


def matrix(size: int, entries: Mapping[tuple[int, int], Values], diagonal: float) -> Complex:
    """(size, size, frequency), with `diagonal` wherever `entries` leave the diagonal open."""
    result = np.zeros((size, size, max(map(len, entries.values()), default=1)), dtype=complex)
    result[range(size), range(size)] = diagonal
    for place, value in entries.items():
        result[place] = value
    return result


def mixing(size: int, hub: int, shares: Mapping[int, Real]) -> Complex:
    """The lossless forward matrix that turns wave `hub` into j·share of each other wave."""
    kept = np.sqrt(np.maximum(1 - sum((share**2 for share in shares.values()), np.zeros(1)), 0))
    entries: dict[tuple[int, int], Values] = {(hub, hub): kept}
    for row, share in shares.items():
        entries[row, hub] = entries[hub, row] = 1j * share
        for column, other in shares.items():
            entries[row, column] = (row == column) - share * other / (1 + kept)
    return matrix(size, entries, 1.0)


def mode_shares(
    conditions: Conditions, guide: Guide, levels: Mapping[Mode, Curve]
) -> dict[int, Real]:
    """Amplitudes by wave. Nothing converts into a mode that is cut off."""
    f = conditions.frequency_hz
    return {
        conditions.index(mode): level.amplitude(f) * conditions.propagates(guide, mode)
        for mode, level in levels.items()
    }


def check_shares(levels: Iterable[Curve]) -> None:
    if sum(10 ** (-min(level.db) / 10) for level in levels) > 1:
        raise ModelError("The spurious modes would carry more power than goes in. Lower them.")


def two_sided(forward: Complex, near: Complex | None = None, far: Complex | None = None) -> Block:
    """The reciprocal block with this forward matrix, and these reflections on its two sides."""
    size = len(forward)
    points = max(part.shape[2] for part in (forward, near, far) if part is not None)
    s = np.zeros((2 * size, 2 * size, points), dtype=complex)
    s[size:, :size] = forward
    s[:size, size:] = forward.swapaxes(0, 1)
    if near is not None:
        s[:size, :size] = near
    if far is not None:
        s[size:, size:] = far
    return Block(s)


def mismatch(waves: int, reflection: Real, passing: Real) -> Block:
    """Reflects j·`reflection` of the wanted mode, and attenuates every wave by `passing`."""
    forward = matrix(waves, {(0, 0): np.sqrt(1 - reflection**2)}, 1.0) * passing
    echo = matrix(waves, {(0, 0): 1j * reflection}, 0.0)
    return two_sided(forward, echo, echo)
