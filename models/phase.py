"""The phase between two pilot tones, and how it moves when a guide changes length.

Source: Ogai, VLA Electronics Memo 154, sections 3.3 to 3.5, 6.2, 7.4, 11 and appendix A. Phases
are one-way and in degrees. The tones are at a frequency and `spacing_hz` above it, both above
cutoff. Results that involve a spurious wave C hold to first order in C. With `mode` None that wave
comes from two reflections, and otherwise from conversion to `mode` and back.
"""

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.dispersion import differential_phase
from models.domain import amplitudes, not_negative, positive
from models.guide import Guide
from models.modes import Mode
from models.ripple import spurious_for_ripple

COPPER_EXPANSION_PER_K = 1.7e-5


def thermal_stretch(
    length_m: ArrayLike, kelvin: ArrayLike, expansion_per_k: float = COPPER_EXPANSION_PER_K
) -> Real:
    """Δl = a·ΔT·l in metres.

    For a guide that is free to expand, over a range of temperature in which a is constant.
    """
    return expansion_per_k * np.multiply(not_negative(length_m, "A length"), kelvin)


def pilot_phase(
    guide: Guide, frequency_hz: ArrayLike, spacing_hz: ArrayLike, length_m: ArrayLike
) -> Real:
    """(β′ − β)·l in degrees: the lag of the upper tone behind the lower, one way.

    Given a change of length, it is the change of that lag: 0.006° per mm at 5 MHz. Memo 154,
    section 3.3. Above cutoff.
    """
    upper = np.add(frequency_hz, spacing_hz)
    return np.degrees((guide.beta(upper) - guide.beta(frequency_hz)) * np.asarray(length_m))


def offset_error(
    guide: Guide, frequency_hz: ArrayLike, offset_hz: ArrayLike, length_m: ArrayLike
) -> Real:
    """360°·offset·τ_g·l in degrees: what a round trip misses when its return tone is offset.

    Memo 154, appendix A. Above cutoff, for an offset over which τ_g is constant.
    """
    return 360 * np.multiply(offset_hz, length_m) * guide.group_delay(frequency_hz)


def slip(guide: Guide, frequency_hz: ArrayLike, mode: Mode | str | None = None) -> Real:
    """The spurious wave's lag per metre of spacing, in rad/m: 2β, or β_x − β.

    Memo 154, sections 3 and 7. Above the cutoffs concerned.
    """
    if mode is None:
        return 2 * guide.beta(frequency_hz)
    return -differential_phase(guide, mode, frequency_hz)


def spurious_pilot_phase(
    guide: Guide,
    frequency_hz: ArrayLike,
    spacing_hz: ArrayLike,
    spurious: ArrayLike,
    length_m: ArrayLike,
    mode: Mode | str | None = None,
) -> Real:
    """C·(sin ψl − sin ψ′l) in degrees: what a spurious wave adds to `pilot_phase`.

    ψ is the `slip`. Memo 154, equations 3-10 and 7-9, for a transmission of 1 − C·e^(−jψl), to
    first order in C. With the round trip's offset as the spacing, it is the spurious wave's share
    of the offset error.
    """
    lower, upper = _slips(guide, frequency_hz, spacing_hz, mode)
    length = np.asarray(length_m, dtype=float)
    return np.degrees(amplitudes(spurious) * (np.sin(lower * length) - np.sin(upper * length)))


def spurious_phase_bound(
    guide: Guide,
    frequency_hz: ArrayLike,
    spacing_hz: ArrayLike,
    spurious: ArrayLike,
    length_m: ArrayLike,
    change_m: ArrayLike,
    mode: Mode | str | None = None,
) -> Real:
    """The most that `spurious_pilot_phase` can move when the spacing changes by up to `change_m`.

    That phase is 2C·cos(fast)·sin(slow), with fast = (ψ + ψ′)l/2 and slow = (ψ′ − ψ)l/2. No one
    knows the fast term, so the bound takes its worst. It is C·|ψ′ − ψ|·Δl where the ripple's period
    divides the tones' spacing (equation 11-5), 2C·ψ·Δl halfway between (3-18), and never much over
    4C (7-13). In degrees, to first order in C; the equations are Memo 154's.
    """
    lower, upper = _slips(guide, frequency_hz, spacing_hz, mode)
    change = np.abs(np.asarray(change_m, dtype=float))
    envelope = np.abs(np.sin((upper - lower) * np.asarray(length_m) / 2))
    fast = 2 * np.sin(np.minimum(np.abs(upper + lower) * change / 4, np.pi / 2))
    slow = np.abs(upper - lower) * change / 2
    return np.degrees(2 * np.abs(amplitudes(spurious)) * np.minimum(envelope * fast + slow, 2))


def ripple_shift(
    guide: Guide, frequency_hz: ArrayLike, strain: ArrayLike, mode: Mode | str | None = None
) -> Real:
    """−(Δl/l)·ψ/(dψ/df) in Hz: how far the ripple slides along the band.

    Memo 154, sections 3.5 and 7.4. For a small strain, above the cutoffs concerned.
    """
    f = np.asarray(frequency_hz, dtype=float)
    delay = guide.group_delay(f)
    with np.errstate(invalid="ignore"):
        turning = 2 * delay if mode is None else guide.in_mode(mode).group_delay(f) - delay
        return -np.asarray(strain) * slip(guide, f, mode) / (2 * np.pi * turning)


def rotary_pilot_phase(
    loss_change_db: ArrayLike, spacing_hz: ArrayLike, period_hz: ArrayLike
) -> Real:
    """The swing of the pilot phase over a rotary joint's travel, from its swing of loss.

    It is 2·C·2·sin(π·spacing/period), C being the wave that ripples by `loss_change_db`, and stays
    at 4C once the spacing passes half the period (section 6.2). For close tones that is what
    equations 6-9 to 6-13 give; equation 6-14 prints 1.5 times as much. In degrees, to first order
    in C; section and equations are Memo 154's.
    """
    periods = not_negative(spacing_hz, "A spacing") / positive(period_hz, "A period")
    apart = np.minimum(np.pi * periods, np.pi / 2)
    return np.degrees(4 * spurious_for_ripple(loss_change_db) * np.sin(apart))


def _slips(
    guide: Guide, frequency_hz: ArrayLike, spacing_hz: ArrayLike, mode: Mode | str | None
) -> tuple[Real, Real]:
    return slip(guide, frequency_hz, mode), slip(guide, np.add(frequency_hz, spacing_hz), mode)
