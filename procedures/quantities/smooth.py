"""The smooth loss curve that ripple rides on."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Real

_BINS = 512
# Cutoffs to try, over the lowest frequency. Nearer 1, a spike at the band's edge would be fitted.
_CUTOFF_RATIOS = np.linspace(0, 0.9, 46)


def smooth_loss(frequency_hz: Real, loss_db: Real, cutoff_hz: float = 0.0) -> tuple[Real, float]:
    """A straight line plus one bend, fitted to the valid points, and the bend's depth in dB.

    The bend is a parabola or the wall loss of a guide, whichever fits best, so the curve has no
    inflection and cannot follow a whole period of ripple. The fit weighs the middle of the band
    most: an unweighted one tilts towards an unfinished period and bends into a slow one.
    """
    valid = np.isfinite(loss_db)
    f, loss = frequency_hz[valid], loss_db[valid]
    if len(f) < 5:
        return np.full(len(frequency_hz), np.nan), 0.0
    x = (f - f[0]) / (f[-1] - f[0])
    weight = np.sin(np.pi * x) ** 2 * np.gradient(x)
    starts = np.unique(np.searchsorted(x, np.linspace(0, 1, _BINS, endpoint=False)))
    mass = np.add.reduceat(weight, starts)
    used = mass > 1e-20
    bin_hz, bin_db = (np.add.reduceat(weight * v, starts)[used] / mass[used] for v in (f, loss))
    root = np.sqrt(mass[used])

    def fit(shape: tuple[str, float]) -> tuple[float, Real]:
        basis = np.column_stack(_basis(bin_hz, f[-1], *shape)) * root[:, None]
        solution = np.linalg.lstsq(basis, bin_db * root, rcond=None)[0]
        return float(np.sum((basis @ solution - bin_db * root) ** 2)), solution

    shape = min(_shapes(frequency_hz[0], cutoff_hz), key=lambda shape: fit(shape)[0])
    columns = _basis(frequency_hz, f[-1], *shape)
    curve = sum(c * column for c, column in zip(fit(shape)[1], columns, strict=True))
    chord = np.interp(frequency_hz, frequency_hz[[0, -1]], curve[[0, -1]])
    return curve, float(np.ptp(curve - chord))


def _shapes(lowest_hz: float, cutoff_hz: float) -> Iterator[tuple[str, float]]:
    yield "parabola", 0.0
    yield "line", 0.0
    if lowest_hz > 0:
        known = [cutoff_hz] if cutoff_hz < lowest_hz else []
        for cutoff in (*(lowest_hz * _CUTOFF_RATIOS), *known):
            yield "rectangular", cutoff
            yield "circular", cutoff


def _basis(frequency_hz: Real, top_hz: float, shape: str, cutoff_hz: float) -> list[Real]:
    f = frequency_hz / top_hz
    if shape in ("parabola", "line"):
        bend = f**2 if shape == "parabola" else np.sqrt(f)
    else:  # TE10 in a 2:1 rectangular guide, or TE01 in a circular one
        near = (cutoff_hz / frequency_hz) ** 2
        bend = (np.sqrt(f) * (1 + near) if shape == "rectangular" else f**-1.5) / np.sqrt(1 - near)
    return [np.ones_like(f), f, bend]
