"""Ripple from spurious waves, in closed form.

A spurious wave of amplitude C, relative to the wanted one, ripples the loss as its phase turns.
Memo 154 is Ogai's and Memo 120 Predmore's VLA Electronics Memo. What holds to first order in C is
within 1 % for C up to 0.1.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.dispersion import differential_delay, differential_phase
from models.domain import amplitudes, not_negative
from models.errors import ModelError
from models.guide import DB_PER_NEPER, Guide
from models.modes import Mode

Measure = Literal["4sigma", "peak"]


def amplitude(loss_db: ArrayLike) -> Real:
    """10^(−loss/20): the linear amplitude that a loss in dB leaves."""
    return 10 ** (-np.asarray(loss_db, dtype=float) / 20)


def level_db(wave: ArrayLike) -> Real:
    """20·log10 of an amplitude; −∞ for zero."""
    with np.errstate(divide="ignore"):
        return 20 * np.log10(np.abs(np.asarray(wave)))


def ripple_db(spurious: ArrayLike) -> Real:
    """20·log10((1 + C)/(1 − C)) ≈ 17.37·C in dB, peak to peak.

    Memo 154, section 1. Exact for a linear amplitude C below 1.
    """
    return 2 * DB_PER_NEPER * np.arctanh(_below_one(spurious))


def phase_ripple_deg(spurious: ArrayLike) -> Real:
    """2·asin C in degrees, peak to peak.

    Memo 154, section 1. Exact for a linear amplitude C below 1.
    """
    return np.degrees(2 * np.arcsin(_below_one(spurious)))


def spurious_for_ripple(peak_to_peak_db: ArrayLike) -> Real:
    """C = tanh(ripple/17.37): the linear amplitude that ripples by this many dB.

    The exact inverse of `ripple_db` (Memo 154, section 1).
    """
    return np.tanh(not_negative(peak_to_peak_db, "A ripple") / (2 * DB_PER_NEPER))


def reflection_spurious(
    first: ArrayLike, second: ArrayLike, spacing_m: ArrayLike, loss_db_per_m: ArrayLike = 0.0
) -> Real:
    """C = ρ1·ρ2·e^(−2αl), for two reflections of linear amplitudes ρ1 and ρ2.

    Memo 154, section 7. First order in C.
    """
    loss_db = 2 * _length(spacing_m) * not_negative(loss_db_per_m, "A loss")
    return amplitudes(first) * amplitudes(second) * amplitude(loss_db)


def directivity_spurious(
    reflection: ArrayLike, leakage: ArrayLike, spacing_m: ArrayLike, loss_db_per_m: ArrayLike = 0.0
) -> Real:
    """C = ρ·D·e^(−2αl) at a coupled port, D being its directivity as a linear amplitude.

    Memo 154, section 8. First order in C.
    """
    return reflection_spurious(reflection, leakage, spacing_m, loss_db_per_m)


def conversion_spurious(
    first: ArrayLike, second: ArrayLike, spacing_m: ArrayLike, extra_db_per_m: ArrayLike = 0.0
) -> Real:
    """C = Cc·Cr·e^(−Δα·l), for conversion to a mode and back, in linear amplitudes.

    Memo 154, section 3. First order in C, above the mode's cutoff.
    """
    loss_db = _length(spacing_m) * np.asarray(extra_db_per_m, dtype=float)
    return amplitudes(first) * amplitudes(second) * amplitude(loss_db)


def pickup_spurious(
    conversion: ArrayLike, pickup: ArrayLike, spacing_m: ArrayLike, extra_db_per_m: ArrayLike = 0.0
) -> Real:
    """C = Cc·(C02/C01)·e^(−Δα·l), where a coupler picks up a mode, in linear amplitudes.

    Memo 154, section 4. First order in C, for a coupler that favours the wanted mode.
    """
    return conversion_spurious(conversion, pickup, spacing_m, extra_db_per_m)


def reflection_period(guide: Guide, frequency_hz: ArrayLike, spacing_m: ArrayLike) -> Real:
    """v_group/(2l) in Hz, for reflections and for directivity; 0 below cutoff.

    Memo 154, section 7.3, whose table has the phase velocity by mistake. Local: the period changes
    along the band.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 / (2 * guide.group_delay(frequency_hz) * _length(spacing_m))


def conversion_period(
    guide: Guide, mode: Mode | str, frequency_hz: ArrayLike, spacing_m: ArrayLike
) -> Real:
    """1/(l·|τ_x − τ|) in Hz, τ being group delay per metre; also for pick-up.

    Memo 154, section 3.2. Above both cutoffs, and local: the period changes along the band.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 / np.abs(differential_delay(guide, mode, frequency_hz) * _length(spacing_m))


def flexible_conversion(
    greatest: ArrayLike, guide: Guide, mode: Mode | str, frequency_hz: ArrayLike, length_m: float
) -> Real:
    """C0·sin(Δβ·l/2), the linear amplitude of the conversion in an evenly bent guide.

    Memo 154, section 6.1. For C0 ≪ 1, above both cutoffs.
    """
    half_slip = differential_phase(guide, mode, frequency_hz) * _length(length_m) / 2
    return amplitudes(greatest) * np.sin(half_slip)


def rotary_joint_ripple(spurious: ArrayLike, order: int, travel_deg: float = 120.0) -> Real:
    """The change of loss in dB as a joint between two converters turns.

    The spurious wave C = Cf1·Cf2·e^(−αa) of a mode of this order goes as cos(n·angle), from its
    peak. Over the antenna's 120° that is 13.0·C for n = 1 and 17.4·C for n = 2. Memo 154, section
    6.1, for a linear amplitude C below 1.
    """
    c = _below_one(spurious)
    lowest = np.cos(min(np.radians(abs(order * travel_deg)), np.pi))
    return level_db((1 + c) / (1 + c * lowest))


def trapped_mode_ripple(conversion: ArrayLike, one_way_loss_db: ArrayLike) -> Real:
    """17.37·Γ²/(α·l) dB, α·l in nepers: the deepest dip of a mode trapped between two tapers.

    Memo 120, section 1b. Γ is each taper's conversion, and the loss is that of the trapped mode
    or of a pad. Valid for Γ² ≪ α·l ≪ 1.
    """
    loss_db = not_negative(one_way_loss_db, "A loss")
    with np.errstate(divide="ignore", invalid="ignore"):
        return 2 * DB_PER_NEPER**2 * amplitudes(conversion) ** 2 / loss_db


def mismatch_ripple(reflections: ArrayLike) -> Real:
    """17.37·Σρ² in dB, for linear amplitudes ρ listed along the last axis.

    The rough rule of Memo 120, section 1c, for small reflections.
    """
    return 2 * DB_PER_NEPER * np.sum(np.atleast_1d(amplitudes(reflections)) ** 2, axis=-1)


def combined_ripple(spurious: ArrayLike, measure: Measure = "4sigma") -> Real:
    """The ripple in dB of many spurious waves, their linear amplitudes along the last axis.

    `4sigma` is four times σ = √(ΣC²/2) nepers, for unrelated phases. `peak` is 2·ΣC nepers, the
    worst case, in which they all line up. Memo 154, section 5. First order in C.
    """
    return _combined(amplitudes(spurious), measure)


def allowed_product(goal_db: float, weights: ArrayLike, measure: Measure = "4sigma") -> Real:
    """goal/`combined_ripple`(weights): the largest product of two equal components' amplitudes.

    `weights` are what the path leaves of each spurious wave, such as e^(−Δα·l) for each pair.
    Infinite if there is no pair. Memo 154, sections 5 and 9. First order in C.
    """
    if not goal_db > 0:
        raise ModelError(f"A ripple goal must be above 0 dB, not {goal_db:g}.")
    with np.errstate(divide="ignore"):
        return goal_db / _combined(weights, measure)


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
    return not_negative(length_m, "A spacing")


def _combined(waves: ArrayLike, measure: Measure) -> Real:
    c = np.abs(np.atleast_1d(np.asarray(waves, dtype=float)))
    if measure == "peak":
        return 2 * DB_PER_NEPER * c.sum(axis=-1)
    if measure == "4sigma":
        return 4 * DB_PER_NEPER * np.sqrt(np.square(c).sum(axis=-1) / 2)
    raise ModelError(f"Ripples combine as '4sigma' or 'peak', not as '{measure}'.")
