"""A uniform guide and the mode that it is used in."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real

C0 = 299_792_458.0
MU0 = 1.25663706212e-6
COPPER_S_PER_M = 5.8e7
DB_PER_NEPER = 20 / np.log(10)


class Mode(NamedTuple):
    family: Literal["TE", "TM", "TEM"]
    m: int = 0
    n: int = 0


@dataclass(frozen=True)
class Guide:
    """`width_m` is the broad wall, or a circular guide's diameter."""

    shape: Literal["rectangular", "circular", "tem"]
    mode: Mode
    width_m: float = 0.0
    height_m: float = 0.0
    permittivity: float = 1.0

    @property
    def cutoff_hz(self) -> float:
        speed = C0 / np.sqrt(self.permittivity)
        _, m, n = self.mode
        if self.shape == "tem":
            return 0.0
        if self.shape == "rectangular":
            return float(speed / 2 * np.hypot(m / self.width_m, n / self.height_m))
        from scipy.special import jn_zeros, jnp_zeros

        zeros = jnp_zeros if self.mode.family == "TE" else jn_zeros
        return float(speed * zeros(m, n)[-1] / (np.pi * self.width_m))

    def beta(self, frequency_hz: ArrayLike) -> Real:
        """Phase constant in rad/m; 0 below cutoff."""
        f = np.asarray(frequency_hz, dtype=float)
        root = np.sqrt(np.maximum(f**2 - self.cutoff_hz**2, 0))
        return 2 * np.pi * np.sqrt(self.permittivity) / C0 * root
