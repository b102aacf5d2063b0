"""The figure-8 coupler: two equal TE01 guides side by side, joined by a row of round holes.

Source: the VLA note "Allowable Losses for Waveguide and Couplers", section II, which gives the
scaling laws and results. The formula here is small-aperture theory, as for a side-wall slot, with
the usual corrections for a hole near its own cutoff and for the wall's thickness.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.couplers.coupled_wave import Waves, backward_wave, exchange
from models.domain import positive
from models.errors import ModelError
from models.guide import C0, Guide, circular
from models.modes import TE01, TE11
from models.walls import COPPER, Wall

_VALID_BELOW = 0.9  # of the hole's cutoff


def hole_cutoff(hole_m: float) -> float:
    """A hole's own TE11 cutoff in Hz: 175.7 GHz·mm over its diameter.

    Section II of the VLA note on allowable losses; for an empty round hole.
    """
    return circular(hole_m, TE11).cutoff_hz


def max_hole_pitch(highest_hz: ArrayLike) -> Real:
    """λ_min/2 in metres. Holes further apart lose their directivity.

    Section II of the VLA note on allowable losses; far above cutoff, where λ_g is λ.
    """
    return C0 / (2 * positive(highest_hz, "A frequency"))


def hole_coupling(guide: Guide, frequency_hz: ArrayLike, hole_m: float, wall_m: float) -> Real:
    """Radians per hole: c = M·k_c²/(2π·a²·β), which goes as D⁻⁴; 0 below the guide's cutoff.

    M = (d³/6)·exp(−α_h·t)/(1 − (f/f_h)²), for a hole of diameter d, cutoff f_h and decay α_h in a
    wall t thick. Valid up to 0.9·f_h, above which the hole's factors are held. The scaling is that
    of section II of the VLA note on allowable losses.
    """
    if guide.shape != "circular" or guide.mode != TE01:
        raise ModelError(f"A figure-8 coupler needs circular guide in TE01, not {guide.label}.")
    if not (0 < hole_m < guide.width_m / 2 and wall_m >= 0):
        raise ModelError("A hole must be smaller than the guide's radius, in a wall of 0 or more.")
    f = np.asarray(frequency_hz, dtype=float)
    cutoff = hole_cutoff(hole_m)
    room = 1 - np.minimum(f / cutoff, _VALID_BELOW) ** 2
    moment = hole_m**3 / 6 * np.exp(-2 * np.pi * cutoff / C0 * np.sqrt(room) * wall_m) / room
    k_c = 2 * np.pi * guide.cutoff_hz / guide.speed
    wavelength = np.where(f > guide.cutoff_hz, guide.guide_wavelength(f), 0.0)
    return moment * k_c**2 * wavelength / (np.pi * guide.width_m) ** 2


def holes_needed(coupling_db: ArrayLike, per_hole: ArrayLike) -> Real:
    """n = asin(10^(−coupling/20))/c holes, not rounded; c is in radians per hole.

    From Harkless, equation 3, for guides of equal phase velocity.
    """
    return np.arcsin(10 ** (-np.abs(coupling_db) / 20)) / positive(per_hole, "A coupling per hole")


def wall_loss_scale(diameter_ratio: ArrayLike, *, to_rectangular: bool = False) -> Real:
    """How the wall loss of a coupler of fixed coupling grows with its diameter.

    Loss per metre goes as D⁻³. The length needed goes as D⁴ between two circular guides, so the
    loss goes as D; into a fixed rectangular guide the length goes as D², and the loss as 1/D.
    Section II of the VLA note on allowable losses; far above cutoff.
    """
    return positive(diameter_ratio, "A ratio of diameters") ** (-1 if to_rectangular else 1)


@dataclass(frozen=True)
class Figure8Coupler:
    """`count` holes, `pitch_m` apart. Its directivity follows from the row of holes."""

    main: Guide
    count: int
    pitch_m: float
    hole_m: float
    wall_m: float
    wall: Wall = COPPER

    def __post_init__(self) -> None:
        hole_coupling(self.main, 0.0, self.hole_m, self.wall_m)
        if self.count < 1 or not self.hole_m <= self.pitch_m < math.inf:
            raise ModelError("A figure-8 coupler needs holes, at a pitch of at least their size.")

    @property
    def length_m(self) -> float:
        return self.count * self.pitch_m

    def waves(self, frequency_hz: ArrayLike) -> Waves:
        coupling = hole_coupling(self.main, frequency_hz, self.hole_m, self.wall_m)
        step = self.wall.gamma(self.main, frequency_hz) * self.pitch_m + 1j * coupling
        backward = np.tanh(backward_wave(coupling, 2 * step.imag, self.count))
        return exchange(coupling, step, step, self.count)._replace(backward=backward)
