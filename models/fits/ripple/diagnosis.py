"""From a trace to its ripple's sources, with the limits of what it can show."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from models.arrays import Complex, Real
from models.errors import ModelError
from models.fits.estimate import rms
from models.fits.points import is_flat, split_bands, usable
from models.fits.ripple.mechanisms import Mechanism, mechanisms
from models.fits.ripple.model import Model
from models.fits.ripple.noise import chance_power, looks_like_a_sine, scaled_residuals
from models.fits.ripple.origin import counted_from, near_end_m
from models.fits.ripple.peaks import faintest
from models.fits.ripple.samples import Band, Samples
from models.fits.ripple.search import MAX_WAVES, search
from models.fits.ripple.sources import Source
from models.fits.ripple.view import View, noise_rms, view
from models.guide import DB_PER_NEPER, Guide

LEAST_POINTS = 32
_LEAST_AMPLITUDE = 1e-5  # −100 dB, which is 0.0002 dB of ripple

# What is fitted: ln|S| of a transmission, S of a reflection, or |S|²/2 if that has no phase.
# In each, a wave's amplitude is the level to report.
Reading = Literal["transmission", "reflection", "reflection_magnitude"]


@dataclass(frozen=True)
class Diagnosis:
    """`data`, `model` and `baseline` are in dB, at `frequency_hz`."""

    sources: tuple[Source, ...]
    mechanisms: tuple[Mechanism, ...]  # those considered
    frequency_hz: Real
    data_db: Real
    model_db: Real
    baseline_db: Real
    residual_trace_db: Real  # data less model; of a reflection trace, the level of what is left
    residual_db: float  # its rms
    unexplained: bool  # the residual is more than noise
    origin_m: float  # where distances count from, beyond the reference plane
    min_spacing_m: float  # this and the next two are for reflections
    max_spacing_m: float
    resolution_m: float
    detection_limit_db: float
    views: tuple[View, ...]
    warnings: tuple[str, ...]


def diagnose(
    frequency_hz: Real,
    s: Complex,
    guide: Guide,
    reading: Reading = "transmission",
    length_m: float | None = None,
) -> Diagnosis:
    """Find the waves C·exp(−j·l·κ(f)) that make a trace ripple; κ is the mechanism's own phase
    per metre (Ogai, VLA Electronics Memo 154, §3 and §7, with the group velocity).

    Spacings are for the guide as stated. `length_m`, the part's, bounds them.
    """
    frequency_hz, s, warnings = _usable_points(frequency_hz, s, guide)
    rounding = _rounding(s, reading)
    samples = _samples(frequency_hz, s, guide, reading, length_m, rounding)
    found = search(samples)
    fitted = found.model
    sources = sorted(found.sources, key=lambda source: -source.level_db.value)
    y, residual = np.concatenate([b.y for b in samples.bands]), np.concatenate(fitted.residuals)
    doubts = [] if rounding else _misfit(fitted, reading)
    if is_flat(np.abs(s)) and not sources:
        warnings.append("The trace is flat: every point has the same magnitude.")
    if found.cut_short and doubts:
        warnings.append(f"The search stopped at {MAX_WAVES} ripples; there may be weaker ones.")

    reflection = samples.mechanisms[0]
    cell_m = samples.cell_m(reflection)
    shown = dict.fromkeys([reflection, *(source.causes[0].mechanism for source in sources)])
    views = [view(fitted, mechanism, sources) for mechanism in shown]
    origin_m = near_end_m(sources) if samples.is_complex else None
    if origin_m:
        sources = [counted_from(origin_m, source) for source in sources]
        views = [replace(each, spacing_m=each.spacing_m - origin_m.value) for each in views]
    return Diagnosis(
        sources=tuple(sources),
        mechanisms=samples.mechanisms,
        frequency_hz=frequency_hz,
        data_db=20 * np.log10(np.abs(s)),
        model_db=_decibels(y - residual, reading),
        baseline_db=_decibels(np.concatenate(fitted.baselines), reading),
        residual_trace_db=_residual_db(residual, s, reading),
        residual_db=float(_residual_db(np.array(rms(residual)), s, reading)),
        unexplained=bool(doubts),
        origin_m=origin_m.value if origin_m else 0.0,
        min_spacing_m=0.0 if samples.is_complex else max(fitted.least_cycles, 3.5) * cell_m,
        max_spacing_m=samples.visible_m(reflection),
        resolution_m=cell_m,
        detection_limit_db=_detection_limit_db(fitted, found.probability),
        views=tuple(views),
        warnings=(*warnings, *doubts),
    )


def _usable_points(frequency_hz: Real, s: Complex, guide: Guide) -> tuple[Real, Complex, list[str]]:
    kept, warnings = usable(frequency_hz, s, guide, LEAST_POINTS)
    frequency_hz, s = frequency_hz[kept], s[kept]
    enough = np.ones(len(s), dtype=bool)
    for band in split_bands(frequency_hz):
        enough[band] = band.stop - band.start >= LEAST_POINTS
    if not enough.any():
        raise ModelError(
            f"Too few points: no band has the {LEAST_POINTS} in a row that a ripple fit needs. "
            "Sweep more points."
        )
    if not enough.all():
        warnings.append(
            f"Stretches of under {LEAST_POINTS} points between gaps were left out: "
            f"{np.count_nonzero(~enough)} points."
        )
    return frequency_hz[enough], s[enough], warnings


def _samples(
    frequency_hz: Real,
    s: Complex,
    guide: Guide,
    reading: Reading,
    length_m: float | None,
    rounding: float,
) -> Samples:
    y: NDArray = s
    least = max(_LEAST_AMPLITUDE, 0.5 * rounding)
    if reading == "transmission":
        y = np.log(np.abs(s))
    elif reading == "reflection_magnitude":
        y = np.abs(s) ** 2 / 2
        least *= 2 * float(y.mean())
    else:
        least *= min(rms(s), 1.0)
    bands = tuple(Band(frequency_hz[rows], y[rows]) for rows in split_bands(frequency_hz))
    possible = [Mechanism(guide)]
    if reading == "transmission":
        possible = mechanisms(guide, float(frequency_hz[-1]))
    seen = tuple(m for m in possible if any(band.cycles_per_m(m) for band in bands))
    return Samples(bands, seen, least, length_m)


def _rounding(s: Complex, reading: Reading) -> float:
    """The step, in nepers, of values that were rounded more coarsely than their noise; else 0.

    Rounding turns a smooth slope into a sawtooth, which would pass for a ripple.
    """
    steps = np.abs(np.diff(np.log(np.abs(s))))
    moving = steps[steps > 1e-7]
    if reading == "reflection" or not 0 < len(moving) < 0.6 * len(steps):
        return 0.0
    return float(np.median(moving))


def _decibels(y: NDArray, reading: Reading) -> Real:
    if reading == "transmission":
        return DB_PER_NEPER * y
    power = np.abs(y) ** 2 if reading == "reflection" else 2 * y
    return 10 * np.log10(np.maximum(power, 1e-12))


def _residual_db(residual: NDArray, s: Complex, reading: Reading) -> Real:
    if reading == "transmission":
        return DB_PER_NEPER * residual
    linear = np.abs(residual) / (1.0 if reading == "reflection" else rms(s))
    return 20 * np.log10(np.maximum(linear, 1e-15))


def _detection_limit_db(model: Model, probability: float) -> float:
    samples = model.samples
    power = chance_power(2 * len(samples.bands), probability, samples.points / 3)
    information = samples.gain * sum(float(weights.sum()) for weights in model.weights)
    return float(20 * np.log10(max(np.sqrt(2 * power / information), faintest(model))))


def _misfit(model: Model, reading: Reading) -> list[str]:
    """A warning if the residual is anything but noise."""
    size = rms(np.concatenate(model.residuals))
    if size < 2 * faintest(model):
        return []
    scaled = scaled_residuals(model)
    total, noise = rms(np.concatenate(scaled)), noise_rms(model.samples, scaled)
    if total**2 > noise**2 * (1.15 + 10 / np.sqrt(model.samples.points)):
        excess = size * np.sqrt(1 - (noise / total) ** 2)
        amount = f"{DB_PER_NEPER * excess:.2g} dB rms" if reading == "transmission" else "Some"
        return [
            f"{amount} of the trace is unexplained. Suspect many weak reflections, a resonance, "
            "drift, a wrong guide or too coarse a step."
        ]
    if looks_like_a_sine(model):
        return [
            "The residual looks like a ripple too fine for the frequency step. Sweep a narrow "
            "band in finer steps."
        ]
    if spikes := sum(_spikes(residual) for residual in model.residuals):
        return [f"Single points ({spikes}) lie far off the model: a glitch or a sharp resonance."]
    return []


def _spikes(residual: NDArray) -> int:
    """How many points are some ten standard deviations out, by the noise of their neighbours."""
    blocks = np.array_split(np.abs(residual), np.clip(len(residual) // 64, 1, 256))
    return sum(int(np.count_nonzero(block > 15 * np.median(block))) for block in blocks)
