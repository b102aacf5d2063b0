"""A guide's length from the phase of its transmission, aliased or not."""

from dataclasses import dataclass, field

import numpy as np

from models.arrays import Complex, Real
from models.fits.estimate import Estimate, rms, scatter, sensitivities
from models.fits.points import split_bands
from models.fits.spectrum import distance_power, phasor
from models.guide import Guide

_MAX_TRIALS = 2**20
_MISFIT_RAD = np.radians(5)


@dataclass(frozen=True)
class LengthFit:
    length_m: Estimate = field(default_factory=Estimate)
    residual_rad: Real | None = None
    aliased: bool = False  # the phase turns more than 180° from one point to the next
    warnings: tuple[str, ...] = ()


def fit_length(
    frequency_hz: Real,
    s: Complex,
    guide: Guide,
    stated_m: float | None,
    u_systematic: Real | None = None,
) -> LengthFit:
    """Fit arg S = φ − β(f)·L, with a φ for each band. Points must lie above cutoff.

    L is first found as the peak of a transform over β, which needs no unwrapping. Lengths a
    whole turn per step apart differ only by dispersion; `stated_m` settles any that tie.
    `u_systematic` is that of |S|; an error of unknown phase moves arg S by as much.
    """
    beta = guide.beta(frequency_hz)
    bands = [band for band in split_bands(frequency_hz) if band.stop - band.start > 2]
    if not bands:
        bands = [slice(0, len(s))]
    steps = np.concatenate([np.diff(beta[band]) for band in bands])
    period_m = 2 * np.pi / float(np.median(steps))
    rough_m, tied = _search(beta, s / np.abs(s), bands, stated_m, period_m)

    left = np.angle(s * np.exp(1j * beta * rough_m))
    cutoff_slope = guide.cutoff_hz**2 / beta  # the shape of dβ/d(width)
    phase, design = np.zeros(len(s)), np.zeros((len(s), 2))
    for band in bands:
        unwrapped = np.unwrap(left[band])
        phase[band] = unwrapped - unwrapped.mean()
        for column, shape in enumerate((beta[band], cutoff_slope[band])):
            design[band, column] = shape.mean() - shape
    sensitivity = sensitivities(design[:, :1])[0]
    correction_m = float(sensitivity @ phase)
    residual = phase - design[:, 0] * correction_m
    noise = scatter([(frequency_hz, residual)], 1 + len(bands))
    u_m = noise.u(sensitivity)
    if noise.slow:
        # A width a little off its nominal value bends the phase; see what that would do to L.
        u_m = float(np.hypot(u_m, sensitivities(design)[0] @ phase - correction_m))
    if u_systematic is not None:
        u_m = float(np.hypot(u_m, np.mean(np.nan_to_num(u_systematic) / np.abs(s)) / beta.mean()))
    length = _anchored(Estimate(rough_m + correction_m, u_m), beta, s)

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
    if tied and (aliased or stated_m is None):
        choice = "the shortest" if stated_m is None else "the one nearest the stated length"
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
) -> tuple[float, bool]:
    """The length whose phase agrees best with the data, and whether another does as well."""
    step_m = 2 * np.pi / max(float(np.ptp(beta[band])) for band in bands) / 4
    aim_m = stated_m or 0.0
    low_m = max(-min(period_m / 4, 40 * step_m), aim_m - _MAX_TRIALS / 2 * step_m)
    high_m = 2 * aim_m + period_m if stated_m else 16 * period_m
    count = min(int((high_m - low_m) / step_m) + 3, _MAX_TRIALS)
    shifted = unit * phasor(-beta * low_m)
    power = np.sum([distance_power(beta[b], shifted[b], step_m, count) for b in bands], axis=0)
    padded = np.pad(power, 1)
    peaks = np.flatnonzero((power >= padded[:-2]) & (power > padded[2:]))
    lengths_m = low_m + step_m * peaks[power[peaks] > 0.8 * power.max()]
    return float(lengths_m[np.argmin(np.abs(lengths_m - aim_m))]), len(lengths_m) > 1
