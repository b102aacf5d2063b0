"""Two waves that exchange power along an array of apertures.

Source: Harkless, "A Network for Combining Radio Systems at 4, 6 and 11 kmc", equations 2 and 3.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Complex, Real


class Waves(NamedTuple):
    """What a coupler makes of a unit wave that enters either guide at the near end."""

    through: Complex  # main guide to main guide
    coupled: Complex  # main guide to side guide, and side to main
    side_through: Complex  # side guide to side guide
    backward: Real | float = 0.0  # main guide to the near end of the side guide


def coupled_waves(
    coupling: ArrayLike, mismatch: ArrayLike, count: float
) -> tuple[Complex, Complex]:
    """The through wave E1 and the coupled wave E2, less the phase that both share.

    With δ = mismatch/(2c) and r = √(1 + δ²): E1 = cos(n·c·r) − j·δ·sin(n·c·r)/r and E2 =
    j·sin(n·c·r)/r. `coupling` c and `mismatch` β1 − β2 are in radians per aperture with `count` n
    apertures, or in rad/m with n a length. Valid for lossless guides and c ≪ 1. Harkless, equations
    2 and 3.
    """
    c, half = np.asarray(coupling, dtype=float), np.asarray(mismatch, dtype=float) / 2
    angle = count * np.hypot(c, half)
    spread = count * np.sinc(angle / np.pi)
    return np.cos(angle) - 1j * half * spread, 1j * c * spread


def exchange(coupling: Real, main: Complex, side: Complex, count: float) -> Waves:
    """The waves with their full phase and loss; `main` and `side` are γ per aperture or metre.

    Where there is coupling, both waves take the mean of the two guides' losses.
    """
    through, coupled = coupled_waves(coupling, (main - side).imag, count)
    shared = np.exp(-count * (main + side) / 2)
    apart = coupling == 0
    return Waves(
        np.where(apart, np.exp(-count * main), shared * through),
        shared * coupled,
        np.where(apart, np.exp(-count * side), shared * through.conj()),
    )


def backward_wave(coupling: ArrayLike, phase_step: ArrayLike, count: int) -> Real:
    """c·sin(nφ/2)/sin(φ/2): the wave that n equal apertures send back, to first order in n·c.

    φ = (β1 + β2)·pitch in radians. The apertures cancel at φ = π and add at φ = 2π, which is
    why they must be less than half a wavelength apart.
    """
    turns = np.asarray(phase_step, dtype=float) / (2 * np.pi)
    lobe = np.round(turns)
    sign = np.where(lobe * (count - 1) % 2, -1.0, 1.0)
    factor = sign * count * np.sinc(count * (turns - lobe)) / np.sinc(turns - lobe)
    return np.asarray(coupling, dtype=float) * factor


def uncoupled_return_loss(through: ArrayLike) -> Real:
    """−40·log10|E1| in dB: the return loss when what passes a coupler is all reflected.

    Twice its through loss (Harkless). For a lossless reflection, and no other.
    """
    with np.errstate(divide="ignore"):
        return -40 * np.log10(np.abs(np.asarray(through)))
