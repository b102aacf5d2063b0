"""Switch terms for an analyzer that cannot measure them, from TRL's standards and one more.

The extra standard is the short behind the line. In each direction the thru and the line show
the far port's match at two known phases, which gives the directivity; the two shorts then give
source match and tracking, and the thru the load match. The switch term is what makes a port's
load match differ from its source match.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Complex

_PASSES = 8
_NUDGE = 1e-6


class _Port(NamedTuple):
    """The terms of the direction in which this port drives."""

    directivity: Complex
    source: Complex
    tracking: Complex
    load: Complex


@np.errstate(all="ignore")
def infer_switch_terms(
    thru: Complex, line: Complex, short: Complex, offset_short: Complex
) -> tuple[Complex, Complex]:
    """Forward (a2/b2) and reverse (a1/b1). The shorts' readings are on the diagonals."""
    ports = [_one_direction(near, thru, line, short, offset_short) for near in (0, 1)]

    def switch(near: int) -> Complex:
        far = ports[1 - near]
        excess = ports[near].load - far.source
        return excess / (far.tracking + far.directivity * excess)

    return switch(0), switch(1)


def _one_direction(
    near: int, thru: Complex, line: Complex, short: Complex, offset_short: Complex
) -> _Port:
    """Newton's method on the line's transmission, which mismatch keeps from being read directly."""
    ratio = line[:, 1 - near, near] / thru[:, 1 - near, near]

    def port(passage: Complex) -> _Port:
        turn = passage * ratio
        directivity = (line[:, near, near] - thru[:, near, near] * turn) / (1 - turn)
        # 1 / (reading - directivity) is a straight line in 1 / reflection.
        flush, offset, ended = (
            1 / (s[:, near, near] - directivity) for s in (short, offset_short, thru)
        )
        tracking = (passage**-2 - 1) / (flush - offset)
        source = -1 - flush * tracking
        load = np.where(np.isfinite(ended), 1 / (tracking * ended + source), 0)
        return _Port(directivity, source, tracking, load)

    def misfit(passage: Complex) -> Complex:
        found = port(passage)
        loop = found.source * found.load
        return passage * (1 - loop) - ratio * (1 - loop * passage**2)

    passage = ratio
    for _ in range(_PASSES):
        here = misfit(passage)
        passage = passage - here * _NUDGE / (misfit(passage + _NUDGE) - here)
    return port(passage)
