"""A guide's length from the phase of its transmission, aliased or not."""

from dataclasses import dataclass, field

import numpy as np

from models.arrays import Complex, Real
from models.fits.estimate import Estimate, Scatter, rms, scatter, sensitivities
from models.fits.points import split_bands
from models.fits.spectrum import distance_power, phasor
from models.guide import Guide

_MAX_TRIALS = 2**20
_MISFIT_RAD = np.radians(5)
_DISPERSION_TOLERANCE = 0.01  # of a real guide's, which goes as its size to the power −2
_DECISIVE = 25.0  # in χ²


@dataclass(frozen=True)
class LengthFit:
    length_m: Estimate = field(default_factory=Estimate)
    residual_rad: Real | None = None
    aliased: bool = False  # the phase turns more than 180° from one point to the next
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Line:
    """The phase as a straight line against β, through each band."""

    length_m: float
    residual_rad: Real
    noise: Scatter


def fit_length(
    frequency_hz: Real,
    s: Complex,
    guide: Guide,
    stated_m: float | None,
    u_systematic: Real | None = None,
) -> LengthFit:
    """Fit arg S = φ − β(f)·L, with a φ for each band. Points must lie above cutoff.

    L is first found as the peak of a transform over β, which needs no unwrapping. Lengths a
    whole turn per step apart differ only by dispersion; `stated_m` settles those that it cannot.
    `u_systematic` is that of |S|; an error of unknown phase moves arg S by as much.
    """
    beta = guide.beta(frequency_hz)
    bands = [band for band in split_bands(frequency_hz) if band.stop - band.start > 2]
    if not bands:
        bands = [slice(0, len(s))]
    steps = np.concatenate([np.diff(beta[band]) for band in bands])
    period_m = 2 * np.pi / float(np.median(steps))
    rivals_m = _search(beta, s / np.abs(s), bands, stated_m, period_m)
    nearest = _line(frequency_hz, s, beta, bands, _nearest(rivals_m, stated_m or 0.0))
    line = nearest
    if (
        guide.cutoff_hz
        and len(rivals_m) > 1
        and period_m > _DISPERSION_TOLERANCE * nearest.length_m
    ):
        aim_m = nearest.length_m + _shift_m(nearest, beta, bands, frequency_hz)
        rival = _line(frequency_hz, s, beta, bands, _nearest(rivals_m, aim_m))
        gain = np.sum(nearest.residual_rad**2) - np.sum(rival.residual_rad**2)
        if not rival.noise.slow and gain > _DECISIVE * rival.noise.fast**2 + 1e-9:
            line = rival

    residual = line.residual_rad
    u_m = line.noise.u(sensitivities(_centred(beta, bands)[:, None])[0])
    if line.noise.slow:
        # A width a little off its nominal value bends the phase; see what that would do to L.
        u_m = float(np.hypot(u_m, _shift_m(line, beta, bands, guide.cutoff_hz**2 / beta)))
    if u_systematic is not None:
        u_m = float(np.hypot(u_m, np.mean(np.nan_to_num(u_systematic) / np.abs(s)) / beta.mean()))
    length = _anchored(Estimate(line.length_m, u_m), beta, s)

    # A phase that is radians off can still give the length, but only as a check on a known one.
    doubt_m = max(u_m, abs(length.value - stated_m) if stated_m else 0.0)
    follows = np.mean(np.cos(np.diff(residual))) > 0.8 and (
        rms(residual) < 1 or doubt_m < 0.02 * length.value
    )
    if not follows or length.value <= 3 * u_m + 1e-9:
        cause = "shows no delay" if follows else "does not follow that of any length of this guide"
        return LengthFit(warnings=(f"The phase {cause}, so it gives no length.",))
    aliased = length.value * steps.max() > np.pi
    warnings = []
    if len(rivals_m) > 1 and (aliased or stated_m is None):
        choice = "the shortest" if stated_m is None else "the one nearest the stated length"
        if line is not nearest:
            choice = "the one whose dispersion fits"
        warnings.append(
            f"At this frequency step, lengths {period_m:.4g} m apart give the same phase; this is "
            f"{choice}. A finer step would settle it."
        )
    if rms(residual) > _MISFIT_RAD:
        warnings.append(
            f"The phase departs from that of {guide.label} by {np.degrees(rms(residual)):.3g}° "
            "rms. Check the guide's size and mode; tapers, filters and strong echoes do this too."
        )
    return LengthFit(length, residual, bool(aliased), tuple(warnings))


def _nearest(lengths_m: Real, aim_m: float) -> float:
    return float(lengths_m[np.argmin(np.abs(lengths_m - aim_m))])


def _centred(values: Real, bands: list[slice]) -> Real:
    """Less each band's mean, and 0 outside the bands."""
    centred = np.zeros(len(values))
    for band in bands:
        centred[band] = values[band] - values[band].mean()
    return centred


def _line(frequency_hz: Real, s: Complex, beta: Real, bands: list[slice], rough_m: float) -> _Line:
    left = np.angle(s * np.exp(1j * beta * rough_m))
    for band in bands:
        left[band] = np.unwrap(left[band])
    phase, slope = _centred(left, bands), -_centred(beta, bands)
    correction_m = float(sensitivities(slope[:, None])[0] @ phase)
    residual = phase - slope * correction_m
    noise = scatter([(frequency_hz, residual)], 1 + len(bands))
    return _Line(rough_m + correction_m, residual, noise)


def _shift_m(line: _Line, beta: Real, bands: list[slice], shape: Real) -> float:
    """How far the length moves if the phase may also hold any amount of `shape`."""
    design = np.column_stack([-_centred(beta, bands), _centred(shape, bands)])
    return float(sensitivities(design)[0] @ line.residual_rad)


def _anchored(from_slope: Estimate, beta: Real, s: Complex) -> Estimate:
    """Use the phase itself, not just its slope, if it bears out that φ is 0, as a plain guide's is.

    The shift that this makes goes into the uncertainty.
    """
    offset = float(np.angle(np.sum(s / np.abs(s) * np.exp(1j * beta * from_slope.value))))
    if max(abs(offset), from_slope.u * beta.mean()) > _MISFIT_RAD:
        return from_slope
    shift_m = -offset * float(beta.sum() / (beta @ beta))
    return Estimate(from_slope.value + shift_m, float(np.hypot(from_slope.u, shift_m)))


def _search(
    beta: Real, unit: Complex, bands: list[slice], stated_m: float | None, period_m: float
) -> Real:
    """The lengths whose phase agrees with the data about as well as the best one's does."""
    step_m = 2 * np.pi / max(float(np.ptp(beta[band])) for band in bands) / 4
    aim_m = stated_m or 0.0
    low_m = max(-min(period_m / 4, 40 * step_m), aim_m - _MAX_TRIALS / 2 * step_m)
    high_m = 2 * aim_m + period_m if stated_m else 16 * period_m
    count = min(int((high_m - low_m) / step_m) + 3, _MAX_TRIALS)
    shifted = unit * phasor(-beta * low_m)
    power = np.sum([distance_power(beta[b], shifted[b], step_m, count) for b in bands], axis=0)
    padded = np.pad(power, 1)
    peaks = np.flatnonzero((power >= padded[:-2]) & (power > padded[2:]))
    return low_m + step_m * peaks[power[peaks] > 0.8 * power.max()]
