"""The channel-dropping coupler: a rectangular guide wound around a circular one.

Source: Predmore, addendum to VLA Electronics Memo 120, section 2, which gives the principle; the
response is that of coupled-wave theory, with a coupling per metre that is the same at all
frequencies. Valid above both guides' cutoffs.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.couplers.coupled_wave import Waves, exchange
from models.errors import ModelError
from models.guide import Guide
from models.walls import COPPER, Wall


@dataclass(frozen=True)
class HelicalCoupler:
    """Wound so that both waves keep step at `centre_hz`, where it couples `coupling_db`.

    Elsewhere they slip by Δβ = β_main − w·β_side per metre, w being the winding's length over
    the coupler's, so other channels pass. `coupling_db` leaves out the wall loss.
    """

    main: Guide
    side: Guide
    length_m: float
    centre_hz: float
    coupling_db: float
    wall: Wall = COPPER

    def __post_init__(self) -> None:
        if not (self.length_m > 0 and self.coupling_db >= 0):
            raise ModelError("A helical coupler needs a length above 0, and cannot have gain.")
        if self.centre_hz <= max(self.main.cutoff_hz, self.side.cutoff_hz):
            raise ModelError(
                f"The centre frequency {self.centre_hz / 1e9:g} GHz is below the cutoff of "
                f"{self.main.label} or of {self.side.label}."
            )
        if self.winding < 1:
            raise ModelError(
                f"No winding makes {self.side.label} keep step with {self.main.label}. "
                "Choose a side guide with a higher cutoff than the main guide's."
            )

    @property
    def winding(self) -> float:
        """Metres of side guide per metre of coupler."""
        return float(self.main.beta(self.centre_hz) / self.side.beta(self.centre_hz))

    def waves(self, frequency_hz: ArrayLike) -> Waves:
        f = np.asarray(frequency_hz, dtype=float)
        per_metre = math.asin(10 ** (-self.coupling_db / 20)) / self.length_m
        coupling = np.where(f > self.side.cutoff_hz, per_metre, 0.0)
        side = self.winding * self.wall.gamma(self.side, f)
        return exchange(coupling, self.wall.gamma(self.main, f), side, self.length_m)
