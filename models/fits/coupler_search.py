"""Finding the coupled-wave curves that fit, among the model's many local minima."""

import numpy as np

from models.arrays import Real
from models.couplers.coupled_wave import coupled_waves
from models.fits.coupler_model import Form, Solution, Split, refined
from models.fits.spectrum import distance_power

_EXACT = 1e-5**2  # rad²; a closer fit is no better
_CLOSE = 1.5  # a variance within this factor of the best is as good


def solutions(split: Split, *, use_phase: bool, plain_slots: bool) -> list[Solution]:
    """Those that fit about equally well: the simplest first, and of those the closest."""
    coarse = split.thinned(120)
    ladders = [[Form(2, 2), Form(3, 4)]]
    if plain_slots:
        ladders.append([Form(0, 2), Form(0, 4)])
    found = []
    for simple, full in ladders:
        for start in _starts(simple, split.thinned(40)):
            found.append(first := refined(simple, start, coarse))
            if len(coarse.x) >= 40:
                found.append(refined(full, first.widened(full), coarse))
    best = min(solution.variance for solution in found) + _EXACT
    if use_phase:
        near = [s for s in sorted(found, key=lambda s: s.variance) if s.variance < 30 * best]
        phased = [_with_phase(s, sign, split, coarse) for s in near[:12] for sign in (1, -1)]
        # Phase that the model cannot follow, as other guides before the ports give, is set aside.
        if (best_phased := min(solution.variance for solution in phased) + _EXACT) < 4 * best:
            found, best = phased, best_phased
    good = [s for s in found if s.variance < best * (_CLOSE + 10 / len(coarse.x))]
    return sorted(
        good, key=lambda s: (s.form.tilt, s.form.mismatch, _rounded(s), abs(s.parameters[0]))
    )


def _rounded(solution: Solution) -> int:
    """Variances within some 10 % tie, and then the weaker coupling goes first."""
    return round(10 * np.log(solution.variance + _EXACT))


def _starts(form: Form, split: Split) -> list[Real]:
    """The best point of a grid, in each of the most promising eighths of a turn of n·c."""
    totals = np.append(np.arange(0.1, 2 * np.pi, 0.1), np.median(split.angle))
    tilts = np.linspace(-0.6, 0.6, 5) if form.tilt else np.zeros(1)
    middles, slopes = (
        np.array([0.02, 0.3, 0.8, 1.5, 3, 6]),
        np.array([0.05, 0.5, 1.5, 3, 6, 12, 24]),
    )
    axes = np.meshgrid(totals, tilts, middles, np.append(slopes, -slopes), indexing="ij")
    total, tilt, middle, slope = (axis.reshape(-1, 1) for axis in axes)
    coupling = total * split.slot_shape * np.exp(tilt * split.x)
    coupled = coupled_waves(coupling, middle + slope * split.x, 1)[1]
    cost = np.sum((np.abs(coupled) - np.abs(split.coupled)) ** 2, axis=1)
    order = np.argsort(cost)
    _, firsts = np.unique((total[order, 0] // (np.pi / 4)), return_index=True)
    return [
        np.concatenate([total[k], np.append(tilt[k], 0)[: form.tilt], middle[k], slope[k]])
        for k in order[np.sort(firsts)[:4]]
    ]


def _with_phase(solution: Solution, sign: int, split: Split, coarse: Split) -> Solution:
    """Magnitudes leave the mismatch's sign open, and say nothing of the reference planes."""
    total, tilt, mismatch, _ = solution.form.parts(solution.parameters)
    start = np.concatenate([total, tilt, sign * mismatch])
    through, coupled = solution.form.waves(start, split)
    turn = split.through * split.coupled.conj() * (through * coupled.conj()).conj()
    along, reach, step = split.phase_basis[:, 1], 60.0, 0.05
    power = distance_power(along, turn * np.exp(-1j * reach * along), step, int(2 * reach / step))
    slope = reach - step * power.argmax()
    offset = np.angle(np.sum(turn * np.exp(-1j * slope * along)))
    form = Form(solution.form.tilt, solution.form.mismatch, phase=True)
    return refined(form, np.append(start, [offset, slope]), coarse)
