"""Switch terms for an analyzer that cannot measure them, from TRL's standards and one more.

The extra standard is the short behind the line. In each direction the thru and the line show
the far port's match at two known phases, which gives the directivity; the two shorts then give
source match and tracking, and the thru the load match. The switch term is what makes a port's
load match differ from its source match.
"""

import numpy as np

from models.arrays import Complex
from procedures.calibration.terms import DIRECTIONS, correct_reflection

_PASSES = 12  # each shrinks the error by about source match times load match


@np.errstate(all="ignore")
def infer_switch_terms(
    thru: Complex, line: Complex, short: Complex, offset_short: Complex
) -> tuple[Complex, Complex]:
    """Forward (a2/b2) and reverse (a1/b1). The shorts' readings are on the diagonals."""
    ports = [_one_direction(near, thru, line, short, offset_short) for near in (0, 1)]

    def switch(near: int) -> Complex:
        (_, _, _, load), (directivity, source, tracking, _) = ports[near], ports[1 - near]
        return (load - source) / (tracking + directivity * (load - source))

    return switch(0), switch(1)


def _one_direction(
    near: int, thru: Complex, line: Complex, short: Complex, offset_short: Complex
) -> tuple[Complex, Complex, Complex, Complex]:
    """Directivity, source match, reflection tracking and load match."""
    direction = DIRECTIONS[near]
    ratio = line[:, 1 - near, near] / thru[:, 1 - near, near]
    passage = ratio
    for _ in range(_PASSES):
        turn = passage * ratio
        directivity = (line[:, near, near] - thru[:, near, near] * turn) / (1 - turn)
        # 1 / (reading - directivity) is a straight line in 1 / reflection.
        flush, offset = (1 / (s[:, near, near] - directivity) for s in (short, offset_short))
        tracking = (passage**-2 - 1) / (flush - offset)
        source = -1 - flush * tracking
        terms = {
            f"{direction}_directivity": directivity,
            f"{direction}_source_match": source,
            f"{direction}_reflection_tracking": tracking,
        }
        load = correct_reflection(terms, thru[:, near, near], direction)
        passage = ratio * (1 - source * load * passage**2) / (1 - source * load)
    return directivity, source, tracking, load
