"""The least-squares model: a baseline, waves with slowly varying amplitude, and their products."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.polynomial.legendre import legval, legvander
from numpy.typing import NDArray

from models.arrays import Complex, Real
from models.fits.ripple.mechanisms import Mechanism
from models.fits.ripple.samples import Band, Samples
from models.fits.spectrum import phasor

_CHUNK = 8192
_LEAST_CYCLES = 2.0  # fewer in a band belong to its baseline


@dataclass(frozen=True)
class Envelope:
    """A wave's complex amplitude across one band, as a Legendre series."""

    coefficients: Complex
    covariance: Real  # of the real parts, then the imaginary parts
    inflation: float  # of its variance, by the rest of the model looking like it


@dataclass(frozen=True, eq=False)
class Wave:
    """envelope(f)·exp(−j·spacing·phase_per_m(f)). `envelopes` has the bands that it is seen in."""

    mechanism: Mechanism
    spacing_m: float
    degree: int = 1
    envelopes: dict[int, Envelope] = field(default_factory=dict)

    def carrier(self, band: Band, rows: slice | NDArray[np.intp] = slice(None)) -> Complex:
        carrier = phasor(self.spacing_m * band.phase_per_m(self.mechanism)[rows])
        if band.onset(self.mechanism):
            carrier *= band.frequency_hz[rows] > self.mechanism.onset_hz
        return carrier.astype(complex)

    def envelope(self, index: int, x: Real) -> Complex:
        if index not in self.envelopes:
            return np.zeros(len(x), dtype=complex)
        return np.asarray(legval(x, self.envelopes[index].coefficients))

    @property
    def half_width(self) -> float:
        """How many resolution cells to each side its envelope reaches."""
        return 0.7 + self.degree / np.pi

    @property
    def power(self) -> float:
        """Half the χ² that the wave alone removes, with all else free to make up for it."""
        total = 0.0
        for envelope in self.envelopes.values():
            parts = np.concatenate([envelope.coefficients.real, envelope.coefficients.imag])
            total += float(parts @ np.linalg.solve(envelope.covariance, parts)) / 2
        return total

    def values(self, index: int, band: Band, rows: slice = slice(None)) -> Complex:
        return self.envelope(index, band.x[rows]) * self.carrier(band, rows)


# A harmonic or an intermodulation product: the power of each wave, by its index in the model.
# A negative power is one of the conjugate.
Product = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Model:
    """`weights` and `residuals` have one array for each band."""

    samples: Samples
    weights: tuple[Real, ...]
    baseline_degree: int
    waves: tuple[Wave, ...] = ()
    products: tuple[Product, ...] = ()
    residuals: tuple[NDArray, ...] = ()
    baselines: tuple[NDArray, ...] = ()
    product_gains: tuple[float, ...] = ()  # the factor fitted to each product

    @property
    def least_cycles(self) -> float:
        """A real ripple with fewer periods across a band cannot be told from its baseline."""
        return 1.2 + self.baseline_degree / np.pi

    def cycles(self, wave: Wave) -> float:
        """Across the widest band."""
        return wave.spacing_m / self.samples.cell_m(wave.mechanism)


def settle(model: Model, *, roughly: bool = False) -> Model:
    """Fit the amplitudes, move each spacing until its envelope's phase is level, and repeat.

    Roughly is to a hundredth of a cell, which the envelope's own slope makes up for.
    """
    rounds, least_cells = (5, 0.01) if roughly else (8, 1e-6)
    for remaining in range(rounds, 0, -1):
        waves, solutions = _solve(model)
        moves = [_move_m(model, wave, least_cells) for wave in waves]
        if remaining == 1 or not (any(moves) or (model.products and remaining == rounds)):
            break
        pairs = zip(waves, moves, strict=True)
        model = replace(
            model, waves=tuple(replace(w, spacing_m=w.spacing_m + move) for w, move in pairs)
        )
    # The products' factors belong to the envelopes that went into the last solution.
    return replace(_with_residuals(model, solutions), waves=waves)


def _move_m(model: Model, wave: Wave, least_cells: float) -> float:
    offset_m, u_m = spacing_offset(model, wave)
    cell_m = model.samples.cell_m(wave.mechanism)
    if abs(offset_m) < min(max(0.2 * u_m, least_cells * cell_m), 0.02 * cell_m):
        return 0.0
    return float(np.clip(offset_m, -0.3 * cell_m, 0.3 * cell_m))


def spacing_offset(model: Model, wave: Wave) -> tuple[float, float]:
    """What the slope of the envelope's phase adds to the spacing, and its standard uncertainty.

    Phase steps from bin to bin are averaged with the weights that make this a straight-line
    fit of the phase, with no unwrapping.
    """
    total = information = variance = 0.0
    for index, envelope in wave.envelopes.items():
        band = model.samples.bands[index]
        centres = band.centres[present := band.centres >= band.onset(wave.mechanism)]
        weights = band.binned(model.weights[index])[present]
        phase = band.phase_per_m(wave.mechanism)[centres]
        lever = np.cumsum(weights * (np.average(phase, weights=weights) - phase))[:-1]
        basis = legvander(band.x[centres], wave.degree)
        e = basis @ envelope.coefficients
        total += lever @ (e[:-1].conj() * e[1:]).imag
        information += lever @ (np.abs(e[:-1] * e[1:]) * np.diff(phase))
        change = (lever * e[:-1].conj()) @ basis[1:] - (lever * e[1:].conj()) @ basis[:-1]
        gradient = np.concatenate([change.imag, change.real])
        variance += gradient @ envelope.covariance @ gradient
    if information <= 0:
        return 0.0, np.inf
    return float(-total / information), float(np.sqrt(abs(variance)) / information)


def product_values(product: Product, values: list[Complex]) -> Complex:
    factors = ((values[i] if power > 0 else values[i].conj()) ** abs(power) for i, power in product)
    result = next(factors)
    for factor in factors:
        result = result * factor
    return result


def _seen(model: Model, band: Band, wave: Wave) -> bool:
    cycles_per_m = band.cycles_per_m(wave.mechanism)
    return model.samples.is_complex or cycles_per_m * wave.spacing_m >= _LEAST_CYCLES


def _design(model: Model, index: int) -> Iterator[tuple[slice, Real]]:
    """The real design matrix, a row a parameter, in pieces that fit the processor's cache.

    Each wave has its real coefficients and then its imaginary ones; then come two rows for each
    product, and the baseline. Complex points take two columns.
    """
    band, is_complex = model.samples.bands[index], model.samples.is_complex
    waves = [wave for wave in model.waves if _seen(model, band, wave)]
    degree = max([model.baseline_degree, *(wave.degree for wave in waves)])
    for start in range(0, len(band.y), _CHUNK):
        rows = slice(start, start + _CHUNK)
        basis = legvander(band.x[rows], degree).T
        terms = [(basis[: wave.degree + 1], wave.carrier(band, rows)) for wave in waves]
        if model.products:
            values = [wave.values(index, band, rows) for wave in model.waves]
            terms += [(basis[:1], product_values(p, values)) for p in model.products]
        parts = [np.empty((0, basis.shape[1] * (1 + is_complex)))]
        for shapes, carrier in terms:
            if is_complex:
                parts += [
                    np.multiply(shapes, c, order="C").view(float) for c in (carrier, 1j * carrier)
                ]
            else:
                parts += [shapes * carrier.real, shapes * -carrier.imag]
        if not is_complex:
            parts += [basis[: model.baseline_degree + 1], _wall_loss(model.samples, band, rows)]
        yield rows, np.concatenate(parts)


def _wall_loss(samples: Samples, band: Band, rows: slice) -> Real:
    """The part of its shape that no polynomial follows: 1/β near cutoff, or a TEM line's √f."""
    reflection = samples.mechanisms[0]
    return band.phase_per_m(reflection)[None, rows] ** (-1 if reflection.guide.cutoff_hz else 0.5)


def _solve(model: Model) -> tuple[tuple[Wave, ...], list[Real]]:
    """The waves with their envelopes fitted, and all parameters of each band."""
    envelopes: list[dict[int, Envelope]] = [{} for _ in model.waves]
    solutions = []
    for index, band in enumerate(model.samples.bands):
        grams, projections = [], []
        for rows, design in _design(model, index):
            root = np.sqrt(model.weights[index][rows])
            y = (band.y[rows] * root).view(float)
            design *= root.repeat(2) if model.samples.is_complex else root
            grams.append(design @ design.T)
            projections.append(design @ y)
        gram = np.sum(grams, axis=0)
        covariance = _inverse(gram)
        solutions.append(solution := covariance @ np.sum(projections, axis=0))
        start = 0
        for wave, fitted in zip(model.waves, envelopes, strict=True):
            if _seen(model, band, wave):
                own = slice(start, start := start + 2 * (wave.degree + 1))
                real, imaginary = solution[own].reshape(2, -1)
                inflation = float(np.sum(covariance[own, own] * gram[own, own])) / (2 * len(real))
                fitted[index] = Envelope(real + 1j * imaginary, covariance[own, own], inflation)
    waves = tuple(replace(w, envelopes=e) for w, e in zip(model.waves, envelopes, strict=True))
    return waves, solutions


def _inverse(gram: Real) -> Real:
    """With a slight ridge, so that what the data cannot fix has a huge variance, not none."""
    scale = np.sqrt(np.diag(gram))
    scale[scale == 0] = 1
    outer = np.outer(scale, scale)
    values, vectors = np.linalg.eigh(gram / outer)
    return (vectors / (np.abs(values) + 1e-10)) @ vectors.T / outer


def _with_residuals(model: Model, solutions: list[Real]) -> Model:
    residuals, baselines, gains = [], [], np.zeros(len(model.products))
    smooth = 0 if model.samples.is_complex else model.baseline_degree + 2
    for index, (band, solution) in enumerate(zip(model.samples.bands, solutions, strict=True)):
        residual, baseline = band.y.copy(), np.zeros(len(band.y))
        for rows, design in _design(model, index):
            residual[rows] -= (solution @ design).view(band.y.dtype)
            if smooth:
                baseline[rows] = solution[-smooth:] @ design[-smooth:]
        residuals.append(residual)
        baselines.append(baseline)
        end = len(solution) - smooth
        gains = np.maximum(gains, np.hypot(*solution[end - 2 * len(gains) : end].reshape(-1, 2).T))
    return replace(
        model, residuals=tuple(residuals), baselines=tuple(baselines), product_gains=tuple(gains)
    )
