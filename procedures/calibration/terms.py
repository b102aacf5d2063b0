"""The twelve-term error model without its two isolation terms. Every method comes down to it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import Complex

# Arrays over frequency, named `forward_directivity`, `reverse_load_match` and so on. A solver
# adds `separation`: the sine of the angle by which its standards differ, 0 where it is singular.
ErrorTerms = Mapping[str, NDArray[Any]]

DIRECTIONS = ("forward", "reverse")
PERFECT = {
    "directivity": 0,
    "source_match": 0,
    "reflection_tracking": 1,
    "load_match": 0,
    "transmission_tracking": 1,
}


def perfect_terms(points: int) -> dict[str, NDArray[Any]]:
    """Terms that change nothing, for a solver to fill in."""
    terms: dict[str, NDArray[Any]] = {
        f"{direction}_{name}": np.full(points, value, dtype=complex)
        for direction in DIRECTIONS
        for name, value in PERFECT.items()
    }
    return terms | {"separation": np.ones(points)}


@np.errstate(all="ignore")
def correct_reflection(terms: ErrorTerms, reading: Complex, direction: str = "forward") -> Complex:
    """The reflection at one test port."""
    scaled = _reflected(terms, reading, direction)
    return scaled / (1 + scaled * terms[f"{direction}_source_match"])


@np.errstate(all="ignore")
def correct(terms: ErrorTerms, raw: Complex) -> Complex:
    """The two-port behind raw readings (frequency, 2, 2)."""
    n11 = _reflected(terms, raw[:, 0, 0], "forward")
    n22 = _reflected(terms, raw[:, 1, 1], "reverse")
    n21 = raw[:, 1, 0] / terms["forward_transmission_tracking"]
    n12 = raw[:, 0, 1] / terms["reverse_transmission_tracking"]
    load_2, load_1 = terms["forward_load_match"], terms["reverse_load_match"]
    loop_1 = 1 + n11 * terms["forward_source_match"]
    loop_2 = 1 + n22 * terms["reverse_source_match"]
    both_ways = n21 * n12
    s = np.empty_like(raw)
    s[:, 0, 0] = n11 * loop_2 - both_ways * load_2
    s[:, 1, 1] = n22 * loop_1 - both_ways * load_1
    s[:, 1, 0] = n21 * (loop_2 - n22 * load_2)
    s[:, 0, 1] = n12 * (loop_1 - n11 * load_1)
    s /= (loop_1 * loop_2 - both_ways * load_1 * load_2)[:, None, None]
    return s


@np.errstate(all="ignore")
def thru_terms(terms: ErrorTerms, thru: Complex) -> dict[str, Complex]:
    """Load match and transmission tracking from a flush thru, given each port's own terms."""
    found = {}
    for near, direction in enumerate(DIRECTIONS):
        load = correct_reflection(terms, thru[:, near, near], direction)
        loop = 1 - terms[f"{direction}_source_match"] * load
        found[f"{direction}_load_match"] = load
        found[f"{direction}_transmission_tracking"] = thru[:, 1 - near, near] * loop
    return found


def both_ways(forward: Complex, turned: Complex) -> Complex:
    """Two one-path sweeps, the second with the part turned round, as one two-port reading."""
    raw = forward.copy()
    raw[:, 1, 1], raw[:, 0, 1] = turned[:, 0, 0], turned[:, 1, 0]
    return raw


def _reflected(terms: ErrorTerms, reading: Complex, direction: str) -> Complex:
    return (reading - terms[f"{direction}_directivity"]) / terms[f"{direction}_reflection_tracking"]
