"""Ripple from spurious waves, in closed form.

A spurious wave of amplitude C, relative to the wanted one, ripples the loss as its phase turns.
Sources: Ogai, VLA Electronics Memo 154 (sections are given), and Predmore, Memo 120. Amplitudes
are linear, lengths in metres and losses in dB/m. All but the first three hold to first order in
C, which is within 1 % for C up to 0.1.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.dispersion import differential_delay, differential_phase
from models.errors import ModelError
from models.guide import DB_PER_NEPER, Guide
from models.modes import Mode

Measure = Literal["4sigma", "peak"]


def amplitude(loss_db: ArrayLike) -> Real:
    """10^(−loss/20)."""
    return 10 ** (-np.asarray(loss_db, dtype=float) / 20)


def level_db(wave: ArrayLike) -> Real:
    """20·log10 of an amplitude; −∞ for zero."""
    with np.errstate(divide="ignore"):
        return 20 * np.log10(np.abs(np.asarray(wave)))


def ripple_db(spurious: ArrayLike) -> Real:
    """20·log10((1 + C)/(1 − C)) ≈ 17.37·C, peak to peak (section 1). For 0 ≤ C < 1."""
    return 2 * DB_PER_NEPER * np.arctanh(_below_one(spurious))


def phase_ripple_deg(spurious: ArrayLike) -> Real:
    """2·asin C in degrees, peak to peak (section 1)."""
    return np.degrees(2 * np.arcsin(_below_one(spurious)))


def spurious_for_ripple(peak_to_peak_db: ArrayLike) -> Real:
    """The C that ripples by this much: the inverse of `ripple_db`."""
    return np.tanh(np.asarray(peak_to_peak_db, dtype=float) / (2 * DB_PER_NEPER))


def reflection_spurious(
    first: ArrayLike, second: ArrayLike, spacing_m: ArrayLike, loss_db_per_m: ArrayLike = 0.0
) -> Real:
    """C = ρ1·ρ2·e^(−2αl), for two reflections (section 7)."""
    return np.multiply(first, second) * amplitude(2 * _path_loss(spacing_m, loss_db_per_m))


def directivity_spurious(
    reflection: ArrayLike, leakage: ArrayLike, spacing_m: ArrayLike, loss_db_per_m: ArrayLike = 0.0
) -> Real:
    """C = ρ·D·e^(−2αl) at a coupled port, D being its directivity as an amplitude (section 8)."""
    return reflection_spurious(reflection, leakage, spacing_m, loss_db_per_m)


def conversion_spurious(
    first: ArrayLike, second: ArrayLike, spacing_m: ArrayLike, extra_db_per_m: ArrayLike = 0.0
) -> Real:
    """C = Cc·Cr·e^(−Δα·l), for conversion to a spurious mode and back (section 3)."""
    return np.multiply(first, second) * amplitude(_path_loss(spacing_m, extra_db_per_m))


def pickup_spurious(
    conversion: ArrayLike, pickup: ArrayLike, spacing_m: ArrayLike, extra_db_per_m: ArrayLike = 0.0
) -> Real:
    """C = Cc·(C02/C01)·e^(−Δα·l), where a coupler picks up a spurious mode (section 4)."""
    return conversion_spurious(conversion, pickup, spacing_m, extra_db_per_m)


def reflection_period(guide: Guide, frequency_hz: ArrayLike, spacing_m: ArrayLike) -> Real:
    """v_group/(2l) in Hz, for reflections and for directivity (section 7.3); 0 below cutoff."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 / (2 * guide.group_delay(frequency_hz) * _length(spacing_m))


def conversion_period(
    guide: Guide, mode: Mode | str, frequency_hz: ArrayLike, spacing_m: ArrayLike
) -> Real:
    """1/(l·|τ_x − τ|) in Hz, τ being group delay per metre (section 3.2); also for pick-up."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 / np.abs(differential_delay(guide, mode, frequency_hz) * _length(spacing_m))


def flexible_conversion(
    greatest: ArrayLike, guide: Guide, mode: Mode | str, frequency_hz: ArrayLike, length_m: float
) -> Real:
    """C0·sin(Δβ·l/2), the conversion in an evenly bent guide (section 6.1)."""
    half_slip = differential_phase(guide, mode, frequency_hz) * _length(length_m) / 2
    return np.asarray(greatest, dtype=float) * np.sin(half_slip)


def rotary_joint_ripple(spurious: ArrayLike, order: int, travel_deg: float = 120.0) -> Real:
    """The change of loss in dB as a joint between two converters turns (section 6.1).

    The spurious wave C = Cf1·Cf2·e^(−αa) of a mode of this order goes as cos(n·angle), from its
    peak. Over the antenna's 120° that is 13.0·C for n = 1 and 17.4·C for n = 2.
    """
    c = _below_one(spurious)
    lowest = np.cos(min(np.radians(abs(order * travel_deg)), np.pi))
    return level_db((1 + c) / (1 + c * lowest))


def trapped_mode_ripple(conversion: ArrayLike, one_way_loss_db: ArrayLike) -> Real:
    """17.37·Γ²/(α·l) dB, α·l in nepers: the deepest dip of a mode trapped between two tapers.

    Memo 120, section 1b. Γ is each taper's conversion, and the loss is that of the trapped mode
    or of a pad. Valid for Γ² ≪ α·l ≪ 1.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return 2 * DB_PER_NEPER**2 * np.square(conversion) / np.asarray(one_way_loss_db, float)


def mismatch_ripple(reflections: ArrayLike) -> Real:
    """17.37·Σρ² dB over the last axis: the rough rule of Memo 120, section 1c."""
    return 2 * DB_PER_NEPER * np.sum(np.square(reflections), axis=-1)


def combined_ripple(spurious: ArrayLike, measure: Measure = "4sigma") -> Real:
    """The ripple in dB of many spurious waves, listed along the last axis (section 5).

    `4sigma` is four times σ = √(ΣC²/2) nepers, for unrelated phases. `peak` is 2·ΣC nepers, the
    worst case, in which they all line up.
    """
    c = np.abs(np.asarray(spurious, dtype=float))
    if measure == "peak":
        return 2 * DB_PER_NEPER * c.sum(axis=-1)
    return 4 * DB_PER_NEPER * np.sqrt(np.square(c).sum(axis=-1) / 2)


def allowed_product(goal_db: float, weights: ArrayLike, measure: Measure = "4sigma") -> Real:
    """The largest product of two equal components' amplitudes that meets a ripple goal.

    `weights` are what the path leaves of each spurious wave, such as e^(−Δα·l) for each pair.
    Infinite if there is no pair.
    """
    if not goal_db > 0:
        raise ModelError(f"A ripple goal must be above 0 dB, not {goal_db:g}.")
    with np.errstate(divide="ignore"):
        return goal_db / combined_ripple(weights, measure)


def pair_weights(positions_m: ArrayLike, loss_db_per_m: float) -> Real:
    """e^(−loss·l) for every pair of positions; the loss is Δα, or 2α for reflections."""
    z = np.asarray(positions_m, dtype=float)
    first, second = np.triu_indices(len(z), 1)
    return amplitude(np.abs(z[second] - z[first]) * loss_db_per_m)


def _below_one(spurious: ArrayLike) -> Real:
    c = np.abs(np.asarray(spurious, dtype=float))
    if np.any(c >= 1):
        raise ModelError("A spurious wave is an amplitude below 1, not a level in dB.")
    return c


def _length(length_m: ArrayLike) -> Real:
    length = np.asarray(length_m, dtype=float)
    if np.any(length < 0):
        raise ModelError("A spacing cannot be negative.")
    return length


def _path_loss(spacing_m: ArrayLike, loss_db_per_m: ArrayLike) -> Real:
    return _length(spacing_m) * np.asarray(loss_db_per_m, dtype=float)
