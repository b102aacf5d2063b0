"""The Fourier transform of unevenly spaced points, which is what undoes dispersion."""

import numpy as np
from numpy.typing import NDArray

from models.arrays import Complex, Real


def distance_power(
    phase_per_m: Real, values: Real | Complex, step_m: float, count: int
) -> NDArray[np.float32]:
    """|Σ values·exp(j·l·phase_per_m)|² at l = 0, step_m, ..., (count − 1)·step_m.

    Each point is shared between the two nearest nodes of an even grid and one FFT does the
    rest. That is good to 1 dB or so and leaves images 12 dB down or more: enough to find a
    peak, which least squares on the points themselves then measures.
    """
    from scipy.fft import fft, next_fast_len, rfft

    size = next_fast_len(max(3 * count, 2048), real=True)
    position = (phase_per_m - phase_per_m.min()) * (step_m * size / (2 * np.pi))
    node = position.astype(np.intp)
    upper = values * (position - node)
    lower = values - upper
    if node.max() >= size:
        node %= size

    def spread(low: Real, high: Real) -> NDArray[np.float32]:
        grid = np.zeros(size + 1, dtype=np.float32)
        filled = int(node.max()) + 1
        grid[:filled] = np.bincount(node, low)
        grid[1 : filled + 1] += np.bincount(node, high)
        grid[0] += grid[size]
        return grid[:size]

    if np.iscomplexobj(values):
        transform = fft(spread(lower.real, upper.real) - 1j * spread(lower.imag, upper.imag))
    else:
        transform = rfft(spread(lower.real, upper.real))
    angle = np.arange(count, dtype=np.float32) * np.float32(np.pi / size) + np.float32(1e-9)
    droop = np.square(np.sin(angle) / angle)
    return np.square(np.abs(transform[:count]) / droop)


def phasor(phase: Real) -> NDArray[np.complex64]:
    """exp(−j·phase) to 1e-7, for any phase, at a fifth of the cost of the complex exponential."""
    turns = phase * (0.5 / np.pi)
    turns -= np.rint(turns)
    angle = (turns * (-2 * np.pi)).astype(np.float32)
    result = np.empty(phase.shape, dtype=np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result
