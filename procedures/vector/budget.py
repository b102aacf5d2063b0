"""The uncertainty of each measured |S|, term by term.

    δS11 = D + Tr·S11 + M·S11² + L·S21·S12        δS21 = X + S21·(Tt + M·S11 + L·S22)

with noise, linearity, drift, flange repeatability and the unused ports' loads besides. Each
error has an unknown phase, so it adds its rms size over √2 to the standard uncertainty.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.arrays import Complex, Real
from procedures.calibration.terms import DIRECTIONS, ErrorTerms
from procedures.loads import load_terms
from procedures.network import Path, Term
from procedures.vector.residuals import UNCORRECTED, deviation, level
from procedures.vector.setup import Setup

_NOISE_CURE = "a narrower IF bandwidth, more averages or more power"
_FLANGE_CURE = "precision flanges with alignment pins"
_DRIFT_CURE = "a fresher calibration or a steadier room"


@dataclass(frozen=True)
class Circumstances:
    """Under which a path was read."""

    ports: tuple[int, ...]  # the part's ports on test ports 1 and 2
    noise: tuple[float, float]  # see Setup.noise
    drift_s: float  # since the calibration, or since the first of repeated sweeps


def uncertainty(
    s: Complex, read: Mapping[Path, Circumstances], setup: Setup, terms: ErrorTerms | None
) -> dict[Path, tuple[Term, ...]]:
    """The terms of each path in `read`. `terms` are those of a guided calibration."""
    if setup.ideal:
        return {path: (Term("ideal bench", np.zeros(()), "noise"),) for path in read}
    size = {path: np.abs(s[:, path[0] - 1, path[1] - 1]) for path in read}
    connected = {path: how.ports for path, how in read.items()}
    loads = load_terms(size, connected, setup.job.part, level(setup.residuals.loads))
    budget = {}
    for path, how in read.items():
        own = _reflection if path[0] == path[1] else _transmission
        budget[path] = (
            *own(path, size, how, setup, terms),
            _noise(path, size[path], how, setup, terms),
            *([loads[path]] if path in loads else []),
        )
    return budget


def _term(
    name: str, rms: Real | float, character: Literal["noise", "smooth", "varying"], cure: str = ""
) -> Term:
    return Term(name, np.asarray(rms * 0.5**0.5), character, cure)


def _calibration_cure(setup: Setup) -> str:
    if setup.method == "trl":
        return "more precise lines, with their residuals stated in the bench file"
    return "a better calibration (TRL)"


def _magnification(terms: ErrorTerms | None) -> Real | float:
    return 1.0 if terms is None else 1 / terms["separation"]


def _drift(setup: Setup, how: Circumstances) -> float:
    return deviation(setup.residuals.drift) * (how.drift_s / 3600) ** 0.5


def _reflection(
    path: Path,
    size: Mapping[Path, Real],
    how: Circumstances,
    setup: Setup,
    terms: ErrorTerms | None,
) -> list[Term]:
    residuals, cure, near = setup.residuals, _calibration_cure(setup), path[0]
    own, magnified = size[path], _magnification(terms)
    round_trip: Real | float = 0.0
    for far in set(how.ports) - {near}:
        round_trip = size[far, near] * size[near, far]
    # Raw tracking slopes across the band, so it does not cancel in a ripple.
    slope: Literal["smooth", "varying"] = "varying" if setup.method in UNCORRECTED else "smooth"
    tracking = np.hypot(
        deviation(residuals.reflection_tracking), deviation(2 * residuals.linearity)
    )
    flanges = level(residuals.flange) * np.sqrt(1 + round_trip**2 + 4 * own**2)
    return [
        _term("directivity", level(residuals.directivity) * magnified, "varying", cure),
        _term("reflection tracking", tracking * magnified * own, slope, cure),
        _term("source match", level(residuals.source_match) * magnified * own**2, "varying", cure),
        _term("load match", level(residuals.load_match) * magnified * round_trip, "varying", cure),
        _term("flange repeatability", flanges, "varying", _FLANGE_CURE),
        _term("drift", 2**0.5 * _drift(setup, how) * own, "smooth", _DRIFT_CURE),
    ]


def _transmission(
    path: Path,
    size: Mapping[Path, Real],
    how: Circumstances,
    setup: Setup,
    terms: ErrorTerms | None,
) -> list[Term]:
    residuals, cure, (out, into) = setup.residuals, _calibration_cure(setup), path
    own = size[path]
    source, load = level(residuals.source_match), level(residuals.load_match)
    # An uncorrected reflection reads too low by the loss of the cables.
    true = 1 + deviation(residuals.reflection_tracking)
    s11, s22 = (np.fmin(true * size[port, port], 1.0) for port in (into, out))
    mismatch = np.sqrt((source * s11) ** 2 + (load * s22) ** 2 + 2 * (source * load) ** 2)
    mismatch *= _magnification(terms) * own
    decades = np.abs(2 * np.log10(np.maximum(own, 1e-10)))
    slope: Literal["smooth", "varying"] = "varying" if setup.method == "none" else "smooth"
    return [
        _term(
            "transmission tracking", deviation(residuals.transmission_tracking) * own, slope, cure
        ),
        _term("mismatch", mismatch, "varying", cure),
        _term("linearity", deviation(residuals.linearity) * decades * own, "smooth"),
        _term(
            "flange repeatability", 2**0.5 * level(residuals.flange) * own, "smooth", _FLANGE_CURE
        ),
        _term("drift", _drift(setup, how) * own, "smooth", _DRIFT_CURE),
        _term("isolation", level(residuals.isolation), "varying", "better screened flanges"),
    ]


def _noise(
    path: Path, own: Real, how: Circumstances, setup: Setup, terms: ErrorTerms | None
) -> Term:
    floor, share = how.noise
    if terms is None:
        return _term("noise", np.hypot(floor, share * own), "noise", _NOISE_CURE)
    # Correction amplifies the noise by the cables' loss, and adds that of the standards.
    direction = DIRECTIONS[how.ports.index(path[1])]
    kind = "reflection" if path[0] == path[1] else "transmission"
    standards = own if kind == "transmission" else np.hypot(own, _magnification(terms))
    amplified = floor / np.abs(terms[f"{direction}_{kind}_tracking"]) * np.hypot(1, standards)
    return _term("noise", np.hypot(amplified, 2**0.5 * share * own), "noise", _NOISE_CURE)
