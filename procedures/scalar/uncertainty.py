"""Magnitudes from normalised powers, and the terms of their uncertainty.

A wave of rms size t and unknown phase, added to S, gives |S| a standard uncertainty of t/√2.
"""

from collections.abc import Mapping

import numpy as np

from models.arrays import Real
from procedures.job import Part
from procedures.loads import load_terms
from procedures.network import Path, Term
from procedures.scalar.levels import DETECTED
from procedures.scalar.normalisation import Normalised
from procedures.scalar.setup import MAIN, Setup

ASSUMED_MATCH = 0.05  # of the part (26 dB), where no return loss is measured
_ROOT_HALF = np.sqrt(0.5)
# A stray wave alone has a Rayleigh size, and this much more variance brings k = 2 back to 95.4 %.
_FOLDING = 0.55


def magnitude(reading: Normalised) -> Real:
    """|S|, held at the floor where the power is lost in it: no loss is ever infinite."""
    return np.sqrt(np.maximum(reading.power, np.hypot(reading.noise, reading.zero)))


def budgets(
    readings: Mapping[Path, Normalised],
    connected: Mapping[Path, tuple[int, ...]],
    part: Part,
    setup: Setup,
) -> dict[Path, tuple[Term, ...]]:
    """The terms of each path. `connected` names the ports that were not in loads."""
    if setup.ideal:
        return {path: tuple(_floor_terms(reading, setup)) for path, reading in readings.items()}
    sizes = {path: magnitude(reading) for path, reading in readings.items()}
    loads = load_terms(sizes, connected, part, setup.loads)
    terms = {}
    for path, reading in readings.items():
        if path[0] == path[1]:
            assert setup.reflectometer
            role = setup.reflectometer.meter
            strays = _reflection_terms(path[0], connected[path], sizes, setup)
        else:
            role, strays = MAIN, _transmission_terms(path, sizes, setup)
        strays += [loads[path]] if path in loads else []
        terms[path] = (
            *strays,
            *_folding(sizes[path], strays),
            *_floor_terms(reading, setup),
            *_level_terms(reading, setup, role),
        )
    return terms


def _transmission_terms(path: Path, sizes: Mapping[Path, Real], setup: Setup) -> list[Term]:
    size, source, sensor = sizes[path], setup.source_match, setup.sensors[MAIN].match
    loops = (
        (source * _match(path[1], sizes)) ** 2
        + (sensor * _match(path[0], sizes)) ** 2
        + (source * sensor) ** 2 * (1 + size**4)
    )
    cure = "an isolator or a pad at the test port and before the sensor"
    return [
        Term("source and sensor mismatch", size * np.sqrt(loops / 2), "varying", cure),
        Term("flange repeatability", size * setup.flange, "smooth", "precision flanges"),
    ]


def _match(port: int, sizes: Mapping[Path, Real]) -> Real:
    """The part's reflection at a port. One that was not measured is taken as the worst that was."""
    measured = [size for (out, into), size in sizes.items() if out == into] or [np.array(np.nan)]
    size = sizes[port, port] if (port, port) in sizes else np.fmax.reduce(measured)
    return np.where(np.isnan(size), ASSUMED_MATCH, size)


def _reflection_terms(
    port: int, connected: tuple[int, ...], sizes: Mapping[Path, Real], setup: Setup
) -> list[Term]:
    """The short's reading holds the leak and the source's echo too, and passes them on."""
    assert setup.reflectometer
    size, leak, source = sizes[port, port], setup.reflectometer.directivity, setup.source_match
    waves = [
        ("reflectometer directivity", leak * np.hypot(1, size), "a coupler of higher directivity"),
        ("source mismatch", source * size * np.hypot(1, size), "an isolator before the coupler"),
        ("flange repeatability", np.array(setup.flange), "precision flanges"),
    ]
    for far in connected[1:]:
        echo = setup.sensors[MAIN].match * np.fmin(sizes[far, port], 1.0) ** 2
        waves.append(("sensor mismatch", echo, "a load on the far end (`termination: load`)"))
    return [Term(name, wave * _ROOT_HALF, "varying", cure) for name, wave, cure in waves]


def _folding(size: Real, strays: list[Term]) -> list[Term]:
    """Where stray waves are as large as S, they add to |S| whatever their phase."""
    variance = sum((term.u**2 for term in strays), np.zeros(len(size)))
    nearness = np.clip(2 - size / np.sqrt(8 * variance), 0, 1)  # 1 up to twice their rms size
    if not np.any(nearness > 0):
        return []
    cure = max(strays, key=lambda term: np.nanmax(term.u, initial=0.0)).cure
    u = np.sqrt(_FOLDING * nearness * variance)
    return [Term("bias near the leakage floor", u, "varying", cure)]


def _floor_terms(reading: Normalised, setup: Setup) -> list[Term]:
    """Noise and zero are normal in watts. 2u reaches both ends of that interval in magnitude.

    Where the power is not surely detected, |S| − 2u reaches zero, so the reading is a bound.
    """
    size, spread = magnitude(reading), np.hypot(reading.noise, reading.zero)
    low = np.sqrt(np.where(reading.power > DETECTED * spread, reading.power - 2 * spread, 0))
    high = np.sqrt(np.maximum(reading.power, 0) + 2 * spread)
    share = np.maximum(size - low, high - size) / (2 * spread)
    noise_cure = "more power, or a lower `noise_goal` and a higher `max_averages`"
    level_cure = "more averages" if setup.reference else "a reference meter"
    return [
        Term("sensor noise", share * reading.noise, "noise", noise_cure),
        Term("sensor zero", share * reading.zero, "varying", "more power, or a finer sensor"),
        Term("level repeatability", size * setup.repeatability / 2, "noise", level_cure),
    ]


def _level_terms(reading: Normalised, setup: Setup, role: str) -> list[Term]:
    size = magnitude(reading)
    linearity = size * setup.sensors[role].linearity * np.abs(np.log(size))
    drift = size * setup.drift_per_s * reading.elapsed_s / 2
    cure = "a fresher normalisation" + ("" if setup.reference else ", or a reference meter")
    return [
        Term("sensor linearity", linearity, "smooth", "a sensor of better linearity"),
        Term("drift", drift, "smooth", cure),
    ]
