"""Error terms from readings of standards, by scikit-rf's solvers.

Readings are arrays (frequency, 2, 2), or (frequency,) for a one-port. Where a reading is
missing, the terms are NaN.
"""

import warnings
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.arrays import Complex, Real
from models.guide import C0
from procedures.calibration.terms import (
    DIRECTIONS,
    PERFECT,
    ErrorTerms,
    correct,
    perfect_terms,
)
from procedures.errors import MeasurementError


def solve_trl(
    thru: Complex,
    reflect: Complex,
    lines: Sequence[Complex],
    switch_terms: tuple[Complex, Complex] | None = None,
    *,
    geometry: tuple[Real, Sequence[float]] | None = None,
    reflect_estimate: complex = -1,
) -> ErrorTerms:
    """Thru-reflect-line, referred to the middle of the thru and to the lines' impedance.

    Several lines need a `geometry`: the phase constant, and each line's length over the thru's.
    They are combined as in Marks, "A multiline method of network analyzer calibration".
    """
    from skrf.calibration import TRL, NISTMultilineTRL
    from skrf.calibration.calibration import convert_8term_2_12term

    # TRL's roots are infinite if the test ports are perfectly matched, as on an ideal bench.
    matched = not any(np.any(np.abs(s[:, [0, 1], [0, 1]]) > 1e-12) for s in (thru, *lines))

    def run(networks: list[Any]) -> dict[str, Complex]:
        measured, switch = networks[:-2], tuple(networks[-2:])
        if geometry is None or len(lines) == 1 or matched:
            ideals = [None, reflect_estimate, *[None] * len(lines)]
            solver = TRL(
                measured, ideals, estimate_line=True, solve_reflect=not matched, switch_terms=switch
            )
        else:
            solver = NISTMultilineTRL(
                measured, [reflect_estimate], [0, *geometry[1]], er_est=1, switch_terms=switch
            )
        return convert_8term_2_12term(solver.coefs)

    switch_terms = switch_terms or (np.zeros(len(thru), complex), np.zeros(len(thru), complex))
    # On this axis a dispersive guide looks like an air line, which the solver's estimates assume.
    axis = None if geometry is None else geometry[0] * C0 / (2 * np.pi)
    terms = _solve(run, [thru, reflect, *lines, *switch_terms], axis)
    passages = [np.ones(len(thru)), *(correct(terms, line)[:, 1, 0] for line in lines)]
    with np.errstate(all="ignore"):
        sines = [np.abs(a / b - b / a) / 2 for a, b in combinations(passages, 2)]
    terms["separation"] = np.minimum(np.max(sines, axis=0), 1.0)
    return terms


def solve_one_port(measured: Sequence[Complex], ideals: Sequence[Complex]) -> ErrorTerms:
    """Three or more known reflections on test port 1; least squares if more."""
    from skrf.calibration import OnePort

    def run(networks: list[Any]) -> dict[str, Complex]:
        solver = OnePort(networks[: len(measured)], networks[len(measured) :])
        return {f"forward {name}": value for name, value in solver.coefs.items()}

    terms = _solve(run, [*measured, *ideals])
    terms["separation"] = spread(ideals)
    return terms


def solve_one_path(
    measured: Sequence[Complex], ideals: Sequence[Complex], thru: Complex
) -> ErrorTerms:
    """Known reflections and a flush thru, for an analyzer that reads only S11 and S21."""
    from skrf.calibration import TwoPortOnePath

    def forward_only(s11: Complex | float, s21: Complex | float) -> Complex:
        s = np.empty((len(thru), 2, 2), dtype=complex)
        s[:, 0, 0] = s[:, 1, 1] = s11
        s[:, 1, 0] = s[:, 0, 1] = s21
        return s

    read = [*(forward_only(m, 0) for m in measured), forward_only(thru[:, 0, 0], thru[:, 1, 0])]
    known = [*(forward_only(ideal, 0) for ideal in ideals), forward_only(0, 1)]

    def run(networks: list[Any]) -> dict[str, Complex]:
        return TwoPortOnePath(networks[: len(read)], networks[len(read) :], n_thrus=1).coefs

    terms = _solve(run, [*read, *known])
    terms["separation"] = spread(ideals)
    return terms


def solve_thru(thru: Complex) -> ErrorTerms:
    """Transmission divided by that of a thru. Reflections and mismatch stay as they are."""
    return perfect_terms(len(thru)) | {
        "forward_transmission_tracking": thru[:, 1, 0].copy(),
        "reverse_transmission_tracking": thru[:, 0, 1].copy(),
    }


def spread(ideals: Sequence[Complex]) -> Real:
    """Half the longest side times the shortest, of the best three standards on the Smith chart.

    For a load, a short and an offset short it is about the sine of the shim's phase.
    """
    best = np.zeros(len(ideals[0]))
    for a, b, c in combinations(ideals, 3):
        sides = np.abs([a - b, b - c, c - a])
        best = np.fmax(best, sides.min(axis=0) * sides.max(axis=0) / 2)
    return np.minimum(best, 1.0)


def _solve(
    run: Callable[[list[Any]], dict[str, Complex]],
    arrays: Sequence[Complex],
    axis: Real | None = None,
) -> dict[str, NDArray[Any]]:
    """Call a solver with networks of the points at which every array is finite."""
    import skrf

    points = len(arrays[0])
    usable = np.all([np.isfinite(a).reshape(points, -1).all(axis=1) for a in arrays], axis=0)
    terms = perfect_terms(points)
    coefficients = {}
    if usable.any():
        axis = np.arange(1.0, points + 1) if axis is None else axis
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                frequency = skrf.Frequency.from_f(axis[usable], unit="Hz")
                coefficients = run([skrf.Network(frequency=frequency, s=a[usable]) for a in arrays])
        except (np.linalg.LinAlgError, ValueError, ZeroDivisionError):
            raise MeasurementError(
                "The readings of the standards have no solution. Check that each is the "
                "standard that it is said to be."
            ) from None
    for direction in DIRECTIONS:
        for name in PERFECT:
            term = terms[f"{direction}_{name}"]
            term[~usable] = np.nan
            term[usable] = coefficients.get(f"{direction} {name.replace('_', ' ')}", PERFECT[name])
    return terms
