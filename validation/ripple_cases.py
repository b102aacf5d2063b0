"""Seeded traces with known ripple sources. Nothing here comes from the project's own code.

A trace is built from waves, not from the series that the fit uses: each pair of reflections is
the sum of all its round trips, and each conversion is a second path in parallel.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

LIGHT = 299_792_458.0
NOISE_DB = 0.01
# Zeros of J'_m, from Abramowitz and Stegun's table 9.5.
ZEROS = {
    "TE01": 3.831706,
    "TE02": 7.015587,
    "TE11": 1.841184,
    "TE12": 5.331443,
    "TE13": 8.536316,
    "TE21": 3.054237,
}


@dataclass(frozen=True)
class Setup:
    guide: str
    start_hz: float
    stop_hz: float
    modes: tuple[str | None, ...]  # None is a pair of reflections
    diameter_m: float = 0.0
    width_m: float = 0.0

    def beta(self, frequency_hz: Array, mode: str = "TE01") -> Array:
        if self.diameter_m:
            across = 2 * ZEROS[mode] / self.diameter_m
        else:
            across = np.pi / self.width_m if self.width_m else 0.0
        return np.sqrt(np.maximum((2 * np.pi * frequency_hz / LIGHT) ** 2 - across**2, 0))

    def lag(self, frequency_hz: Array, mode: str | None) -> Array:
        """The phase by which the spurious wave lags the signal, for each metre of spacing."""
        if mode is None:
            return 2 * self.beta(frequency_hz)
        return self.beta(frequency_hz, mode) - self.beta(frequency_hz)

    def spacing_for(self, cycles: float, mode: str | None) -> float:
        """The spacing that puts so many ripple periods across the band."""
        ends = self.lag(np.array([self.start_hz, self.stop_hz]), mode)
        return float(2 * np.pi * cycles / np.ptp(ends))


SETUPS = (
    Setup("circular 20mm", 36e9, 50e9, (None, None, "TE02", "TE02", "TE11"), diameter_m=0.02),
    Setup("circular 60mm", 27e9, 52e9, (None, None, "TE02", "TE02", "TE12"), diameter_m=0.06),
    Setup("WR-28", 26.5e9, 40e9, (None,), width_m=0.007112),
)


@dataclass(frozen=True)
class Planted:
    mode: str | None
    spacing_m: float
    level_db: float
    phase: float = 0.0


@dataclass(frozen=True)
class Case:
    setup: Setup
    frequency_hz: Array
    s21: NDArray[np.complex128]
    sources: tuple[Planted, ...]
    length_m: float


def transmission(
    setup: Setup, frequency_hz: Array, sources: tuple[Planted, ...], length_m: float = 1.0
) -> NDArray[np.complex128]:
    """Without noise, on a loss that falls by half across the band."""
    loss_db = 0.5 + 1.5 * (setup.start_hz / frequency_hz) ** 1.5
    s21 = 10 ** (-loss_db / 20) * np.exp(-1j * setup.beta(frequency_hz) * length_m)
    for source in sources:
        turn = source.phase - source.spacing_m * setup.lag(frequency_hz, source.mode)
        wave = 10 ** (source.level_db / 20) * np.exp(1j * turn)
        s21 = s21 / (1 - wave) if source.mode is None else s21 * (1 + wave)
    return np.asarray(s21, dtype=complex)


def noisy(
    s: NDArray[np.complex128], rng: np.random.Generator, noise_db: float | Array = NOISE_DB
) -> NDArray[np.complex128]:
    draws = rng.normal(size=len(s)) + 1j * rng.normal(size=len(s))
    return np.asarray(s * (1 + draws * noise_db * np.log(10) / 20), dtype=complex)


def case(seed: int, count: int | None = None, points: int = 4001) -> Case:
    """One to three sources of −40 to −55 dB, with 40 to 800 periods across the band, at least
    4 periods apart. Every fourth case has randomly placed frequencies."""
    rng = np.random.default_rng(seed)
    setup = SETUPS[seed % len(SETUPS)]
    frequency_hz = np.linspace(setup.start_hz, setup.stop_hz, points)
    if seed % 4 == 3:
        frequency_hz = np.sort(rng.uniform(setup.start_hz, setup.stop_hz, points))
    count = int(rng.integers(1, 4)) if count is None else count
    cycles = 40 * 20 ** rng.random(count)
    while np.any(np.diff(np.sort(cycles)) < 4):
        cycles = 40 * 20 ** rng.random(count)
    modes = [setup.modes[index] for index in rng.integers(len(setup.modes), size=count)]
    sources = tuple(
        Planted(mode, setup.spacing_for(n, mode), rng.uniform(-55, -40), rng.uniform(0, 2 * np.pi))
        for n, mode in zip(cycles, modes, strict=True)
    )
    length_m = 1.2 * max((source.spacing_m for source in sources), default=1.0)
    s21 = noisy(transmission(setup, frequency_hz, sources, length_m), rng)
    return Case(setup, frequency_hz, s21, sources, length_m)


def _bump(x: Array, rng: np.random.Generator) -> Array:
    return -rng.uniform(0.1, 2) / (1 + ((x - rng.random()) / (0.003 * 50 ** rng.random())) ** 2)


def _smoothed(x: Array, rng: np.random.Generator) -> Array:
    width = int(rng.integers(3, 40))
    return 0.05 * np.convolve(rng.normal(size=len(x) + width - 1), np.ones(width) / width, "valid")


# What a trace may hold that is no ripple source, in dB against frequency scaled from 0 to 1.
DECOYS: dict[str, Callable[[Array, np.random.Generator], Array]] = {
    "Noise that rises 30 times along the band": lambda x, rng: (
        NOISE_DB * 30**x * rng.normal(size=len(x))
    ),
    "Drift, as a random walk": lambda x, rng: (
        np.cumsum(rng.normal(size=len(x))) * 2e-4 * 50 ** rng.random()
    ),
    "Noise after trace smoothing": _smoothed,
    "A resonant dip": _bump,
    "A step, as at a band switch": lambda x, rng: np.where(
        x > rng.random(), rng.uniform(0.02, 0.5), 0.0
    ),
    "A filter's skirt": lambda x, rng: -10 * np.log10(1 + (x / rng.uniform(0.6, 0.9)) ** 12),
}


def decoy(name: str, seed: int, points: int = 2001) -> Case:
    rng = np.random.default_rng([seed, list(DECOYS).index(name)])
    setup = SETUPS[seed % len(SETUPS)]
    frequency_hz = np.linspace(setup.start_hz, setup.stop_hz, points)
    extra_db = DECOYS[name](np.linspace(0, 1, points), rng)
    s21 = noisy(transmission(setup, frequency_hz, ()), rng) * 10 ** (extra_db / 20)
    return Case(setup, frequency_hz, s21, (), 1.0)


def too_far(seed: int, points: int = 1001) -> Case:
    """One source of −30 to −55 dB, 1.2 to 5,000 times as far as the frequency step can see."""
    rng = np.random.default_rng(seed)
    setup = SETUPS[seed % len(SETUPS)]
    frequency_hz = np.linspace(setup.start_hz, setup.stop_hz, points)
    mode = setup.modes[rng.integers(len(setup.modes))]
    spacing_m = setup.spacing_for(points / 2 * 1.2 * (5000 / 1.2) ** rng.random(), mode)
    sources = (Planted(mode, spacing_m, rng.uniform(-55, -30), rng.uniform(0, 2 * np.pi)),)
    return Case(
        setup,
        frequency_hz,
        noisy(transmission(setup, frequency_hz, sources), rng),
        sources,
        spacing_m,
    )
