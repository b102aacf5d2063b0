"""Sliding windows of a given width in frequency, on any grid, in linear time and memory."""

import numpy as np

from models.arrays import Real


class Windows:
    """The windows that start at each point, up to the first that reaches the last point.

    The axis is cut into blocks one window wide. A window is then the end of one block and the
    start of the next, and two running maxima give every window's maximum (van Herk's method).
    """

    def __init__(self, frequency_hz: Real, width_hz: float) -> None:
        position = (frequency_hz - frequency_hz[0]) / width_hz
        count = int(np.searchsorted(position + 1, position[-1], "right")) + 1
        self.last = np.searchsorted(position, position[:count] + 1, "left") - 1
        self.count = len(self.last)
        self.centre_hz = (frequency_hz[: self.count] + frequency_hz[self.last]) / 2
        self._block = np.floor(position, out=position)
        self._one_block = np.flatnonzero(self._block[self.last] == self._block[: self.count])

    def maximum(self, y: Real) -> Real:
        # Complex numbers sort by their real part first, which restarts the maximum in each block.
        pairs = np.empty(len(y), dtype=complex)
        pairs.real, pairs.imag = self._block, y
        result = np.maximum.accumulate(pairs, out=pairs).imag[self.last]
        result[self._one_block] = -np.inf
        np.negative(self._block[::-1], out=pairs.real)
        pairs.imag = y[::-1]
        to_block_end = np.maximum.accumulate(pairs, out=pairs).imag[::-1]
        return np.maximum(result, to_block_end[: self.count], out=result)

    def minimum(self, y: Real) -> Real:
        return -self.maximum(-y)

    def sum(self, y: Real) -> Real:
        running = np.cumsum(y)
        return running[self.last] - running[: self.count] + y[: self.count]
