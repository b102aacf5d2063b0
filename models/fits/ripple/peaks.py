"""The strongest ripple left in the residual, over every mechanism and spacing."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.fits.ripple.mechanisms import LIKELY, RARE, Mechanism
from models.fits.ripple.model import Model, Wave
from models.fits.ripple.noise import chance_power, median_power
from models.fits.ripple.samples import Samples
from models.fits.spectrum import distance_power, phasor

FALSE_ALARMS = 1e-3  # the chance that noise alone gives a source, over the whole search
_PER_CELL = 2
_BLOCK = 64 * _PER_CELL
_MAX_TRIALS = 2**21

Plan = dict[Mechanism, int]  # how many spacings to try for each


@dataclass(frozen=True)
class Peak:
    wave: Wave
    power: float


def search_plan(samples: Samples) -> Plan:
    """Dispersion marks an aliased ripple with its true spacing, so the search goes well past the
    visible range where that is cheap, and as far as the part is long. Rare modes are searched
    for only in short traces; in long ones they are still tried on each ripple found.
    """
    plan = {}
    longest = max(len(band.y) for band in samples.bands)
    visible = int(longest * samples.gain * _PER_CELL)
    for mechanism in samples.mechanisms:
        if mechanism.doubt == RARE and samples.points * len(samples.mechanisms) > 700_000:
            continue
        budget = 2**16 if mechanism.spurious is None else 0 if mechanism.doubt == RARE else 2**14
        trials = max(visible, min(16 * visible, budget // len(samples.bands)))
        if samples.length_m and mechanism.doubt < RARE:
            whole = 1.05 * samples.length_m / samples.cell_m(mechanism) * _PER_CELL
            most = _MAX_TRIALS // len(samples.bands) // (8 if mechanism.spurious else 1)
            trials = max(trials, int(min(whole, most)))
        plan[mechanism] = trials + 16
    return plan


def far_peak(model: Model, plan: Plan) -> Plan | None:
    """The plan, widened to take in a peak that one very long look finds beyond it."""
    samples = model.samples
    if not samples.mechanisms[0].guide.cutoff_hz:
        return None
    most = _MAX_TRIALS // len(samples.bands)
    far = {m: most // (4 if m.spurious else 1) for m in plan if m.doubt == LIKELY}
    if not (peak := strongest_peak(model, far)):
        return None
    trials = int(model.cycles(peak.wave) * _PER_CELL)
    mechanism = peak.wave.mechanism
    return plan | {mechanism: trials + _BLOCK} if trials > plan[mechanism] else None


def trial_probability(plan: Plan) -> float:
    """The chance allowed to each resolution cell; a peak can rise at about four places in one."""
    return FALSE_ALARMS / (4 * sum(plan.values()) / _PER_CELL)


def strongest_peak(model: Model, plan: Plan, shunned: Sequence[Wave] = ()) -> Peak | None:
    """Away from the model's own waves and from the `shunned` ones."""
    weighted = [w * r for w, r in zip(model.weights, model.residuals, strict=True)]
    probability = trial_probability(plan)
    peaks = [_peak(model, weighted, *item, probability, shunned) for item in plan.items()]
    return max(
        filter(None, peaks), key=lambda p: p.power - p.wave.mechanism.doubt / 2, default=None
    )


def _peak(
    model: Model,
    weighted: list[NDArray],
    mechanism: Mechanism,
    trials: int,
    probability: float,
    shunned: Sequence[Wave],
) -> Peak | None:
    samples = model.samples
    step_m = samples.cell_m(mechanism) / _PER_CELL
    # A reflection at the port itself may lie a little before the reference plane.
    first = -2 * _PER_CELL if samples.is_complex else 0
    power = np.zeros(-(-trials // _BLOCK) * _BLOCK, dtype=np.float32)
    terms, unit_power = 0, 0.0
    for band, weights, values in zip(samples.bands, model.weights, weighted, strict=True):
        if band.cycles_per_m(mechanism):
            rows = slice(band.onset(mechanism), None)
            phase, total = band.phase_per_m(mechanism)[rows], samples.gain * weights[rows].sum()
            values = values[rows] / np.sqrt(2 * total)
            if first:
                values = values * phasor(-first * step_m * phase)
            power += distance_power(phase, values, step_m, len(power))
            terms, unit_power = terms + 1, unit_power + total / 2

    # The best of each block must stand out from the noise and from the block's own median.
    blocks = power.reshape(-1, _BLOCK)
    level = np.partition(blocks[:, ::_PER_CELL], 32, axis=1)[:, 32] / median_power(terms)
    if not samples.is_complex:
        power[: int(np.ceil(model.least_cycles * _PER_CELL))] = 0
    for wave in (*model.waves, *shunned):
        if wave.mechanism == mechanism:
            own, half = wave.spacing_m / step_m - first, (0.3 + wave.half_width) * _PER_CELL
            power[max(int(np.ceil(own - half)), 0) : max(int(own + half) + 1, 0)] = 0
    best = blocks.max(axis=1)
    needed = np.maximum.reduce(
        [
            0.75 * chance_power(terms, probability, samples.points) * np.minimum(1.6 * level, 1),
            chance_power(terms, 3e-4, samples.points) * level,
            np.full(len(level), unit_power * faintest(model) ** 2),
        ]
    )
    if not (best > needed).any():
        return None
    block = int(np.argmax(np.where(best > needed, best, 0)))
    at = block * _BLOCK + int(blocks[block].argmax())
    return Peak(Wave(mechanism, (at + first + _vertex(power, at)) * step_m), float(power[at]))


def _vertex(power: NDArray, at: int) -> float:
    """Where a parabola through three amplitudes peaks, in steps from the middle one."""
    if not 0 < at < len(power) - 1 or not power[at - 1 : at + 2].all():
        return 0.0
    before, top, after = np.sqrt(power[at - 1 : at + 2].astype(float))
    return float(np.clip((after - before) / (2 * max(2 * top - before - after, 1e-9)), -0.5, 0.5))


def faintest(model: Model) -> float:
    """The least amplitude worth a look: 50 dB under the strongest lie the model's own errors."""
    strongest = max(
        (abs(e.coefficients[0]) for wave in model.waves for e in wave.envelopes.values()), default=0
    )
    return max(model.samples.least_amplitude, 0.003 * min(float(strongest), 1.0))
