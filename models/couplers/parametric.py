"""A coupler known by its data-sheet figures, such as the sector coupler of VLA Memo 154."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Complex, Real
from models.curve import ABSENT, Curve
from models.errors import ModelError
from models.modes import Mode

# No data sheet gives the isolated wave's phase or the side arm's own loss. Of these pairs the
# coupler takes the first that is passive, or else the nearest to it.
_PHASES = tuple(1j * np.exp(2j * np.pi * np.arange(16) / 16))
_SIDE_ARMS = (1.0, 0.97, 0.8)
_PASSIVE = 1 + 1e-12


@dataclass(frozen=True)
class ParametricCoupler:
    """Every figure is a loss in positive dB, and the S-parameters have exactly these sizes.

    The main line loses `insertion_loss` in all, or `excess_loss` beyond the power that leaves by
    the other ports, or else the least that keeps the coupler passive. Figures that would need
    gain are refused. `conversion` is the spurious mode sent on along the main line, and
    `discrimination` says how much more weakly the coupled port picks that mode up.
    """

    coupling: Curve
    directivity: Curve = ABSENT
    return_loss: Curve = ABSENT
    back_return_loss: Curve = ABSENT
    coupled_return_loss: Curve = ABSENT
    insertion_loss: Curve | None = None
    excess_loss: Curve | None = None
    ripple_db: float = 0.0  # of the coupling, peak to peak
    ripple_period_hz: float = 1e9
    conversion: Mapping[Mode, Curve] = field(default_factory=dict)
    discrimination: Mapping[Mode, Curve] = field(default_factory=dict)
    ports: int = 4  # with 3, the isolated port ends in a load inside

    def __post_init__(self) -> None:
        if self.insertion_loss and self.excess_loss:
            raise ModelError("Give a coupler's insertion_loss or its excess_loss, not both.")
        if not (self.ripple_db >= 0 and self.ripple_period_hz > 0 and self.ports in (3, 4)):
            raise ModelError("A coupler has 3 or 4 ports, and its ripple a period above 0 Hz.")
        if self.added_loss_db > 0 and (self.insertion_loss or self.excess_loss):
            raise ModelError(
                "No passive coupler has these figures: with so little loss it would give out more "
                f"power than it takes in. Add {self.added_loss_db + 5e-4:.3f} dB to its loss, or "
                "leave the loss out, or make the return losses of its two ends more alike."
            )

    @property
    def modes(self) -> tuple[Mode, ...]:
        return tuple({**self.conversion, **self.discrimination})

    @cached_property
    def added_loss_db(self) -> float:
        """The main-line loss, beyond any given, that passivity needs."""
        if self._gain(self._choice, 1.0) <= _PASSIVE:
            return 0.0
        low, high = 0.01, 1.0
        if self._gain(self._choice, low) > _PASSIVE:
            raise ModelError(
                "No passive coupler has these figures: the coupled, isolated and reflected waves "
                "carry more power than goes in. Weaken the coupling or raise the other figures."
            )
        for _ in range(24):
            middle = (low + high) / 2
            passive = self._gain(self._choice, middle) <= _PASSIVE
            low, high = (middle, high) if passive else (low, middle)
        return float(-20 * np.log10(low))

    def s(self, frequency_hz: ArrayLike) -> Complex:
        """S-parameters (port, port, frequency); a single frequency stands for all if they are flat.

        Ports: input, through, coupled, isolated, then the near and far end of each of `modes`.
        """
        f = np.atleast_1d(np.asarray(frequency_hz, dtype=float))
        swing = np.sin(2 * np.pi * f / self.ripple_period_hz) if self.ripple_db else np.zeros(1)
        return self._matrix(f, swing, self._choice, 10 ** (-self.added_loss_db / 20))

    @cached_property
    def _choice(self) -> tuple[complex, float]:
        gains = {}
        for side_arm, phase in product(_SIDE_ARMS if self.ports == 4 else (1.0,), _PHASES):
            gains[phase, side_arm] = round(self._gain((phase, side_arm), 1.0), 12)
            if gains[phase, side_arm] <= _PASSIVE:
                break
        return min(gains, key=gains.__getitem__)

    @cached_property
    def _samples(self) -> tuple[Real, Real]:
        """Frequencies and ripple phases that cover every state of the coupler."""
        curves = [value for value in vars(self).values() if isinstance(value, Curve)]
        curves += [*self.conversion.values(), *self.discrimination.values()]
        knots = np.unique([f for curve in curves if len(curve.db) > 1 for f in curve.frequency_hz])
        f = np.union1d(knots, (knots[1:] + knots[:-1]) / 2) if len(knots) else np.zeros(1)
        swings = np.array([-1.0, 0.0, 1.0] if self.ripple_db else [0.0])
        return np.repeat(f, len(swings)), np.tile(swings, len(f))

    def _gain(self, choice: tuple[complex, float], passing: float) -> float:
        s = self._matrix(*self._samples, choice, passing)
        return float(np.linalg.svd(np.moveaxis(s, 2, 0), compute_uv=False).max())

    def _matrix(
        self, f: Real, swing: Real, choice: tuple[complex, float], passing: float
    ) -> Complex:
        c = self.coupling.amplitude(f) * 10 ** (swing * self.ripple_db / 40)
        d = c * self.directivity.amplitude(f)
        front, side = self.return_loss.amplitude(f), self.coupled_return_loss.amplitude(f)
        made = [self.conversion.get(mode, ABSENT).amplitude(f) for mode in self.modes]
        picked = [c * self.discrimination.get(mode, ABSENT).amplitude(f) for mode in self.modes]

        def rest(*leaving: Real) -> Real:
            return np.sqrt(np.maximum(1 - sum(wave**2 for wave in leaving), 1e-30))

        lossless = rest(c, d, front, *made)
        if self.insertion_loss:
            kept = self.insertion_loss.amplitude(f) / lossless * passing
        else:
            kept = passing * (self.excess_loss.amplitude(f) if self.excess_loss else np.ones(1))
        spared = np.minimum(kept, 1.0)
        entries = {
            (0, 0): 1j * front,
            (1, 1): 1j * self.back_return_loss.amplitude(f),
            (2, 2): 1j * side,
            (3, 3): 1j * side,
            (1, 0): kept * lossless,
            (3, 2): choice[1] * spared * rest(c, d, side, *picked),
            **dict.fromkeys([(2, 0), (3, 1)], 1j * c),
            **dict.fromkeys([(3, 0), (2, 1)], choice[0] * d),
        }
        for index, (m, p) in enumerate(zip(made, picked, strict=True)):
            near, far = 4 + 2 * index, 5 + 2 * index
            entries[far, near] = spared * rest(m, p)
            entries[far, 0] = entries[near, 1] = 1j * m
            entries[near, 2] = entries[far, 3] = 1j * p

        size = 4 + 2 * len(made)
        s = np.zeros((size, size, max(map(len, entries.values()))), dtype=complex)
        for (row, column), wave in entries.items():
            s[row, column] = s[column, row] = wave
        if self.ports == 3:
            s[3] = s[:, 3] = 0
        return s
