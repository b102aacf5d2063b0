"""The trial of each wave: a source, ripple that is there but not understood, or noise."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from models.arrays import Real
from models.fits.estimate import Estimate
from models.fits.ripple.mechanisms import RARE, Mechanism
from models.fits.ripple.model import Model, Wave, spacing_offset
from models.fits.ripple.noise import Baseband, Surroundings, basebands, chance_power, surroundings
from models.fits.ripple.rivals import explanations, outside_part
from models.guide import DB_PER_NEPER

FEW_CYCLES = 8  # a baseline can mimic so few
# What a real connector's own phase may turn across the band. It reads as distance, and no
# residual shows it; clutter around a reflection is taken as the sign that it is not ideal.
_OWN_TURNS = 0.1


@dataclass(frozen=True)
class Cause:
    """One reading of a ripple."""

    mechanism: Mechanism
    spacing_m: Estimate
    resolution_m: float
    aliased: bool  # the frequency step is too coarse for this spacing
    outside_part: bool
    shortfall: float  # in χ², against the reading that fits best


@dataclass(frozen=True)
class Source:
    causes: tuple[Cause, ...]  # all that the data allow, the likeliest first
    level_db: Estimate  # of the mean amplitude
    level_range_db: tuple[float, float]  # across the band
    cycles: float
    prominence: float  # its power over that of the noise and clutter around it
    extended: bool  # no single pair of discontinuities gives its envelope
    ideal: bool  # nothing but noise lies around it
    harmonics: int  # products folded into it


@dataclass(frozen=True)
class _Shape:
    amplitude: Estimate
    lowest: float
    highest: float
    extended: bool  # its phase bends, or its amplitude beats
    spread_m: float  # the rms width of the wave's own peak


def try_wave(model: Model, index: int, probability: float) -> Source | None:
    """The source that a wave is, if it is one. `probability` is the chance that noise may have."""
    wave = model.waves[index]
    if not (views := basebands(model, wave)):
        return None
    around, shape = surroundings(model, wave, views), _shape(wave, views)
    if wave.power < max(_needed(model, wave, around, probability), around.leftover / 0.3):
        return None
    return _source(model, index, views, around, shape) if _plausible(model, wave, shape) else None


def _needed(model: Model, wave: Wave, around: Surroundings, probability: float) -> float:
    terms = (wave.degree + 1) * len(wave.envelopes)
    if around.is_white:
        needed = max(around.level, 1) * chance_power(terms, probability, model.samples.points / 3)
    else:
        # Clutter fills few cells, so it has fewer chances than noise has.
        needed = around.level * chance_power(terms, max(probability, 1e-7), around.averaged)
    slow = not model.samples.is_complex and model.cycles(wave) < FEW_CYCLES
    aliased = wave.spacing_m > model.samples.visible_m(wave.mechanism)
    return 4 * needed if slow or aliased else needed


def _plausible(model: Model, wave: Wave, shape: _Shape) -> bool:
    """Whether it is a compact peak, and no mere bend in the baseline."""
    if shape.amplitude.value < 3 * shape.amplitude.u:
        return False
    # Only the bend of its phase speaks for an alias or a rare mode, so that must fit all along.
    aliased = wave.spacing_m > model.samples.visible_m(wave.mechanism)
    patchy = shape.extended or shape.lowest < 0.05 * shape.highest
    if patchy and (aliased or wave.mechanism.doubt == RARE):
        return False
    if model.samples.is_complex:
        widest_m = max(0.1 * wave.spacing_m, 2 * model.samples.cell_m(wave.mechanism))
        return not shape.extended or shape.spread_m < widest_m
    # The fewer its periods, the steadier it must be to differ from the wings of a dip.
    if (cycles := model.cycles(wave)) < 3 * FEW_CYCLES:
        steady = shape.lowest > (0.4 if cycles < FEW_CYCLES else 0.15) * shape.highest
        return steady and not shape.extended and cycles > model.least_cycles
    return not shape.extended or shape.spread_m < 0.05 * wave.spacing_m


def _source(
    model: Model, index: int, views: list[Baseband], around: Surroundings, shape: _Shape
) -> Source:
    samples, wave = model.samples, model.waves[index]
    u_m = spacing_offset(model, wave)[1] * np.sqrt(around.scale)
    u_cells = float(np.hypot(u_m, shape.extended * shape.spread_m)) / samples.cell_m(wave.mechanism)
    if samples.is_complex and not around.is_white:
        u_cells = float(np.hypot(u_cells, _OWN_TURNS))
    causes = []
    for reading in explanations(model, wave, views, around.scale):
        mechanism, spacing_m = reading.mechanism, reading.spacing_m
        resolution_m = samples.cell_m(mechanism)
        causes.append(
            Cause(
                mechanism,
                Estimate(spacing_m, u_cells * resolution_m),
                resolution_m,
                aliased=spacing_m > samples.visible_m(mechanism),
                outside_part=outside_part(samples, mechanism, spacing_m),
                shortfall=reading.shortfall,
            )
        )
    mean = shape.amplitude
    return Source(
        tuple(causes),
        Estimate(_db(mean.value), DB_PER_NEPER * mean.u * np.sqrt(around.scale) / mean.value),
        (_db(shape.lowest), _db(shape.highest)),
        model.cycles(wave),
        wave.power / around.scale,
        shape.extended,
        around.is_white,
        sum(index in dict(product) for product in model.products),
    )


def _db(amplitude: float) -> float:
    return float(20 * np.log10(max(amplitude, 1e-12)))


def _shape(wave: Wave, views: list[Baseband]) -> _Shape:
    magnitudes = []
    total = variance = span = energy = straight = roughness = 0.0
    for view in views:
        fitted = wave.envelopes[view.index]
        basis = legvander(view.band.x[view.centres], wave.degree)
        e = basis @ fitted.coefficients
        magnitudes.append(np.abs(e))
        widths = np.gradient(view.band.frequency_hz[view.centres])
        along = (widths * np.exp(1j * np.angle(e))) @ basis
        gradient = np.concatenate([along.real, along.imag])
        total, span = total + float(widths @ np.abs(e)), span + float(widths.sum())
        variance += float(gradient @ fitted.covariance @ gradient)
        energy += float(view.weights @ np.abs(e) ** 2)
        straight += float(abs(view.weights @ e**2))
        slope = np.diff(e) / np.diff(view.band.phase_per_m(wave.mechanism)[view.centres])
        roughness += float(view.weights[1:] @ np.abs(slope) ** 2)
    magnitude = np.concatenate(magnitudes)
    return _Shape(
        Estimate(float(total / span), float(np.sqrt(abs(variance)) / span)),
        float(magnitude.min()),
        float(magnitude.max()),
        bool(wave.degree > 1 and (straight < 0.9 * energy or any(map(_beats, magnitudes)))),
        float(np.sqrt(roughness / energy)),
    )


def _beats(magnitude: Real) -> bool:
    """Whether it rises and falls, as two close echoes make it; loss only tilts it."""
    middle = magnitude[len(magnitude) // 8 : -len(magnitude) // 8]
    ends = magnitude[[0, -1]]
    return bool(middle.max() > 1.5 * ends.max() or 1.5 * middle.min() < ends.min())
