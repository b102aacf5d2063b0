"""The smooth loss curve that ripple rides on."""

from typing import NamedTuple

import numpy as np

from models.arrays import Real
from procedures.quantities.grid import MIN_STEPS

_BINS = 128
# Cutoffs to try, over the lowest frequency. Nearer 1, a spike at the band's edge would be fitted.
_CUTOFF_RATIOS = np.linspace(0, 0.9, 46)
# Across the band. Faster ripple does not disturb the fit.
_PERIODS = np.r_[np.arange(1, 2, 0.05), np.arange(2, 6, 0.1), np.arange(6, 12.01, 0.25)]
# An echo's phase follows β, so its ripple slows as the frequency rises. (Cutoff over lowest f)².
_CHIRPS = np.linspace(0, 0.96, 7)
_ZOOMS = (0.12, 0.04, 0.0)  # how far each search looks around the best of the one before
_WORTH_A_WAVE = 0.75  # the share of the misfit that a slow sinusoid may leave
_OVERSHOOT = 1.2


class _Bend(NamedTuple):
    shape: str
    cutoff_hz: float = 0.0

    def at(self, frequency_hz: Real, top_hz: float) -> Real:
        f = frequency_hz / top_hz
        if self.shape in ("parabola", "coaxial"):
            return f**2 if self.shape == "parabola" else np.sqrt(f)
        # The wall loss of TE10 in a 2:1 rectangular guide, or of TE01 in a circular one.
        near = (self.cutoff_hz / frequency_hz) ** 2
        rising = np.sqrt(f) * (1 + near) if self.shape == "rectangular" else f**-1.5
        return rising / np.sqrt(1 - near)


def smooth_loss(frequency_hz: Real, loss_db: Real, cutoff_hz: float = 0.0) -> Real:
    """A straight line plus one bend, fitted to the valid points; NaN if they are too few.

    The bend is a parabola or the wall loss of a guide, whichever fits best. Fitted alone, it
    would bend into a slow ripple and hide up to two thirds of it. So a sinusoid of one to twelve
    periods is fitted beside it, and left in the ripple. The middle of the band weighs most,
    which keeps the line from tilting towards an unfinished period.
    """
    valid = np.isfinite(loss_db)
    f, loss = frequency_hz[valid], loss_db[valid]
    if len(f) <= MIN_STEPS:
        return np.full(len(frequency_hz), np.nan)
    top_hz = float(f[-1])
    bin_hz, bin_db, root = _binned(f, loss)
    x = (bin_hz - f[0]) / (top_hz - f[0])

    bends = _bends(frequency_hz[0], cutoff_hz)
    shapes = np.array([bend.at(bin_hz, top_hz) for bend in bends])
    line = np.array([np.ones_like(x), x])
    no_wave = np.empty((1, 0, len(x)))
    _, chosen, misfit = _best_pair(x, no_wave, shapes, bin_db, root)
    with_wave, wave, less = _bend_and_wave(bin_hz, shapes, bin_db, root)
    basis = [line, shapes[chosen]]
    if less < _WORTH_A_WAVE * misfit:
        chosen, basis = with_wave, [line, shapes[with_wave], wave]
    bend = bends[chosen]
    level, slope, depth = np.linalg.lstsq((np.vstack(basis) * root).T, bin_db * root)[0][:3]
    # On a lone bump the fit can swing out at the edges and add ripple. A median slope then serves.
    rise = (bin_db[-1] - bin_db[0]) / (x[-1] - x[0])
    left = bin_db - slope * x - depth * bend.at(bin_hz, top_hz)
    if np.ptp(left) > _OVERSHOOT * np.ptp(bin_db - rise * x):
        half = len(x) // 2
        slope = np.median((bin_db[half:] - bin_db[:-half]) / (x[half:] - x[:-half]))
        level, depth = np.median(bin_db - slope * x), 0.0
    straight = level + slope / (top_hz - f[0]) * (frequency_hz - f[0])
    return straight + depth * bend.at(frequency_hz, top_hz)


def _bend_and_wave(f: Real, shapes: Real, y: Real, root: Real) -> tuple[int, Real, float]:
    """The bend and the sinusoid that fit best together, and their misfit.

    Either one, if wrong, would mislead a search for the other, so every pair is tried.
    """
    periods, chirps = _PERIODS[len(f) / 4 >= _PERIODS], _CHIRPS
    for reach in _ZOOMS:
        period, chirp = (grid.reshape(-1, 1) for grid in np.meshgrid(periods, chirps))
        beta = np.sqrt(f**2 - chirp * f[0] ** 2)
        turns = 2 * np.pi * period * beta / np.ptp(beta, axis=1, keepdims=True)
        waves = np.stack([np.cos(turns), np.sin(turns)], axis=1)
        best, bend, misfit = _best_pair(f - f[0], waves, shapes, y, root)
        periods = np.maximum(period[best] + np.linspace(-reach, reach, 9), _PERIODS[0])
        chirps = np.clip(chirp[best] + np.linspace(-reach, reach, 9), 0, _CHIRPS[-1])
    return bend, waves[best], misfit


def _best_pair(x: Real, waves: Real, shapes: Real, y: Real, root: Real) -> tuple[int, int, float]:
    """Which of the (wave, row, point) `waves` and which shape best fit `y` beside a line."""
    line = np.linalg.qr(np.array([root, x * root]).T)[0]
    y, waves, shapes = (v - v @ line @ line.T for v in (y * root, waves * root, shapes * root))
    waves = np.linalg.qr(waves.transpose(0, 2, 1))[0]
    in_y, in_shapes = y @ waves, shapes @ waves
    along = shapes @ y - np.einsum("wsr,wr->ws", in_shapes, in_y)
    size = np.maximum(np.sum(shapes**2, axis=1) - np.sum(in_shapes**2, axis=2), 1e-30)
    misfit = y @ y - np.sum(in_y**2, axis=1, keepdims=True) - along**2 / size
    wave, shape = np.unravel_index(np.argmin(misfit), misfit.shape)
    return int(wave), int(shape), float(misfit.min())


def bow(frequency_hz: Real, loss_db: Real) -> Real:
    """A curve less the line between its ends."""
    return loss_db - np.interp(frequency_hz, frequency_hz[[0, -1]], loss_db[[0, -1]])


def _binned(frequency_hz: Real, loss_db: Real) -> tuple[Real, Real, Real]:
    """Mean frequency, mean loss and root weight of each of a hundred or so runs of points."""
    starts = np.unique(np.linspace(0, len(frequency_hz), _BINS, endpoint=False).astype(int))
    counts = np.diff(starts, append=len(frequency_hz))
    bin_hz, bin_db = (np.add.reduceat(v, starts) / counts for v in (frequency_hz, loss_db))
    x = (bin_hz - frequency_hz[0]) / (frequency_hz[-1] - frequency_hz[0])
    return bin_hz, bin_db, np.sqrt((np.sin(np.pi * x) ** 2 + 1e-6) * np.gradient(x))


def _bends(lowest_hz: float, cutoff_hz: float) -> list[_Bend]:
    bends = [_Bend("parabola"), _Bend("coaxial")]
    if lowest_hz > 0:
        cutoffs = [*(lowest_hz * _CUTOFF_RATIOS), *([cutoff_hz] if cutoff_hz < lowest_hz else [])]
        bends += [_Bend(shape, one) for one in cutoffs for shape in ("rectangular", "circular")]
    return bends
