"""Least-squares uncertainties that do not take a residual for white noise when it is not."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legvander

from models.arrays import Complex, Real

_SLOW_TERMS = 9


@dataclass(frozen=True)
class Estimate:
    """A value and its standard uncertainty; NaN where the data do not give one."""

    value: float = float("nan")
    u: float = float("nan")

    @property
    def known(self) -> bool:
        return bool(np.isfinite(self.value))

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.u * abs(factor))


@dataclass(frozen=True)
class Scatter:
    """A residual's rms, split into a fast part that averages out and a slow one that does not."""

    fast: float
    slow: float

    def u_fast(self, sensitivity: Real) -> float:
        """For a parameter that is `sensitivity @ data`."""
        return float(self.fast * np.linalg.norm(sensitivity))

    def u_slow(self, sensitivity: Real) -> float:
        """An error as large as the slow residual may also lie along the model, where no residual
        shows it. So the slow part counts as one observation, however many points there are."""
        return float(self.slow * np.linalg.norm(sensitivity) * np.sqrt(len(sensitivity)))

    def u(self, sensitivity: Real) -> float:
        return float(np.hypot(self.u_fast(sensitivity), self.u_slow(sensitivity)))


def scatter(residuals: list[tuple[Real, Real]], parameters: int) -> Scatter:
    """Of one or more (frequency, residual) traces. Slow means a polynomial of low degree."""
    from scipy.special import fdtri

    points = terms = 0
    total = slow = 0.0
    for frequency_hz, residual in residuals:
        count = min(_SLOW_TERMS, len(residual) // 3)
        basis = legvander(unit_span(frequency_hz), max(count, 1) - 1)
        smooth = basis @ solve_normal(basis.T @ basis, basis.T @ residual)
        points, terms = points + len(residual), terms + basis.shape[1]
        total, slow = total + float(residual @ residual), slow + float(smooth @ smooth)
    fast_variance = max(total - slow, 0.0) / max(points - terms, 1)
    free_terms = terms - parameters
    if free_terms < 1 or slow <= fast_variance * free_terms * fdtri(
        free_terms, points - terms, 0.999
    ):
        return Scatter(float(np.sqrt(total / max(points - parameters, 1))), 0.0)
    slow_variance = (slow - fast_variance * free_terms) / points
    return Scatter(float(np.sqrt(fast_variance)), float(np.sqrt(slow_variance)))


def sensitivities(design: Real) -> Real:
    """The matrix that takes data to least-squares parameters, whatever the columns' units."""
    scale = np.linalg.norm(design, axis=0)
    scale[scale == 0] = 1
    return np.linalg.pinv(design / scale, rcond=1e-13) / scale[:, None]


def solve_normal(gram: Real, projection: Real) -> Real:
    return np.linalg.pinv(gram, rcond=1e-13, hermitian=True) @ projection


def unit_span(values: Real) -> Real:
    """Rising values mapped onto −1 to 1."""
    half = (values[-1] - values[0]) / 2
    return (values - values[0]) / (half or 1.0) - 1


def rms(values: Real | Complex) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))
