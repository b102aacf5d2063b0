"""The waves in a cascade of multi-mode blocks.

One pass from the far end finds what each block sees looking onwards, and one pass from the near
end then gives every wave. All multiple reflections are included, and the work is linear in blocks
and in frequencies. Frequency is the last axis here; an axis of length 1 stands for all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Complex


@dataclass(frozen=True)
class Line:
    """Carries each wave on alone, without reflection. `transmission` is (wave, frequency)."""

    transmission: Complex


@dataclass(frozen=True)
class Block:
    """`s` is (port, port, frequency): the waves on the near side, the far side, then side ports."""

    s: Complex


class _Onwards(NamedTuple):
    """A wave x sent on comes back as reflection·x + source. None is a source of zero."""

    reflection: Complex
    source: Complex | None


class _Step(NamedTuple):
    """A wave x into a block leaves its far side as passing·x + launched."""

    passing: Complex
    launched: Complex | None
    beyond: _Onwards
    drive: Complex | None  # into its side ports
    first_port: int


def solve(
    blocks: Sequence[Line | Block],
    waves: int,
    points: int,
    observed: Sequence[int],
    driven: Sequence[int],
) -> Complex:
    """S-parameters (frequency, observed, driven), with every other port matched.

    Ports are numbered from 0: `waves` at the near end, as many at the far end, then the side
    ports block by block.
    """
    ports = 2 * waves + sum(len(b.s) - 2 * waves for b in blocks if isinstance(b, Block))
    drives = np.zeros((ports, len(driven), 1), dtype=complex)
    drives[list(driven), range(len(driven))] = 1

    onwards = _Onwards(np.zeros((waves, waves, 1), complex), _if_any(drives[waves : 2 * waves]))
    steps: list[_Step | None] = []
    for block in reversed(blocks):
        if isinstance(block, Line):
            t, (reflection, source) = block.transmission[:, None], onwards
            there_and_back = t * block.transmission * reflection
            onwards = _Onwards(there_and_back, None if source is None else t * source)
            steps.append(None)
        else:
            first = ports - (len(block.s) - 2 * waves)
            step, onwards = _look_through(block.s, onwards, _if_any(drives[first:ports]), first)
            steps.append(step)
            ports = first

    result = np.empty((len(observed), len(driven), points), dtype=complex)
    rows = {port: row for row, port in enumerate(observed)}

    def keep(first_port: int, leaving: Complex) -> None:
        for port, wave in enumerate(leaving, first_port):
            if port in rows:
                result[rows[port]] = wave

    x = drives[:waves]
    keep(0, _affine(onwards.reflection, x, onwards.source))
    for block, known in zip(blocks, reversed(steps), strict=True):
        if isinstance(block, Line):
            x = block.transmission[:, None] * x
        elif known:
            sent = _affine(known.passing, x, known.launched)
            side = block.s[2 * waves :]
            if any(known.first_port + port in rows for port in range(len(side))):
                back = _affine(known.beyond.reflection, sent, known.beyond.source)
                leaving = _affine(side[:, :waves], x, times(side[:, waves : 2 * waves], back))
                if known.drive is not None:
                    leaving = _affine(side[:, 2 * waves :], known.drive, leaving)
                keep(known.first_port, leaving)
            x = sent
    keep(waves, x)
    return np.moveaxis(result, 2, 0)


def _look_through(
    s: Complex, beyond: _Onwards, drive: Complex | None, first_port: int
) -> tuple[_Step, _Onwards]:
    """A block's own step, and what its near side sees."""
    waves = len(beyond.reflection)
    near, far, side = slice(waves), slice(waves, 2 * waves), slice(2 * waves, None)
    echoes = _echoes(times(s[far, far], beyond.reflection)) if s[far, far].any() else None
    passing = s[far, near] if echoes is None else times(echoes, s[far, near])
    returning = times(s[near, far], beyond.reflection)
    reflection = _affine(returning, passing, s[near, near])

    launched = source = None
    for columns, wave in ((far, beyond.source), (side, drive)):
        if wave is not None:
            launched = _affine(s[far, columns], wave, launched)
            source = _affine(s[near, columns], wave, source)
    if launched is not None:
        launched = launched if echoes is None else times(echoes, launched)
        source = _affine(returning, launched, source)
    return _Step(passing, launched, beyond, drive, first_port), _Onwards(reflection, source)


def _echoes(round_trip: Complex) -> Complex:
    """(I − round trip)⁻¹: the sum of all multiple reflections."""
    if len(round_trip) == 1:
        return 1 / (1 - round_trip)
    if len(round_trip) == 2:
        (a, b), (c, d) = round_trip
        return np.array([[1 - d, b], [c, 1 - a]]) / ((1 - a) * (1 - d) - b * c)
    inverse = np.linalg.inv(np.eye(len(round_trip)) - np.moveaxis(round_trip, 2, 0))
    return np.moveaxis(np.asarray(inverse, dtype=complex), 0, 2)


def times(a: Complex, b: Complex) -> Complex:
    """The matrix product at each frequency. For small matrices this beats matmul."""
    product = a[:, 0, None] * b[0]
    for k in range(1, len(b)):
        product += a[:, k, None] * b[k]
    return product


def _affine(a: Complex, x: Complex, offset: Complex | None) -> Complex:
    return times(a, x) if offset is None else times(a, x) + offset


def _if_any(drive: Complex) -> Complex | None:
    return drive if drive.any() else None
