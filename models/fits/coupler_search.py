"""Finding the coupled-wave curves that fit, among the model's many local minima."""

from dataclasses import replace

import numpy as np

from models.couplers.coupled_wave import coupled_waves
from models.fits.coupler_model import Form, Solution, Split, refined
from models.fits.estimate import scatter
from models.fits.spectrum import distance_power

_EXACT = 3e-5**2  # rad²; a closer fit is no better
_MIDDLES = np.array([0.02, 0.3, 0.8, 1.5, 3, 6])  # trial mismatches of the whole array, rad
_SLOPES = np.array([0.05, 0.5, 1.5, 3, 6, 12, 24])


def solutions(split: Split, *, use_phase: bool, side_wall: bool) -> list[Solution]:
    """Those that fit about equally well, the simplest first. A slot's own law is left only if
    the data refuse it."""
    coarse = split.thinned(200)
    found = _family(Form(0, 2), split, coarse, use_phase) if side_wall else []
    if not found or _slow_variance(found[0], coarse) > _EXACT:
        tilted = _family(Form(2, 2), split, coarse, use_phase)
        if not found or found[0].variance > _as_good(tilted[0], coarse):
            found = tilted
    limit = _as_good(found[0], coarse)
    good = [solution for solution in found if solution.variance <= limit]
    return sorted(good, key=lambda s: (s.form.mismatch, abs(s.parameters[0]) // (np.pi / 4)))


def _family(simple: Form, split: Split, coarse: Split, use_phase: bool) -> list[Solution]:
    """Local minima of a form and of its widest kin, the closest first."""
    starts = _starts(Form(simple.tilt, 4), split.thinned(40))
    found = [refined(simple, start.parameters[:-2], coarse) for start in starts]
    if len(coarse.x) >= 40:
        wide = [solution.widened() for solution in found]
        wide += [_with_straight_mismatch(start, coarse) for start in starts[:2]]
        found += [refined(each.form, each.parameters, coarse) for each in wide]
    found.sort(key=lambda solution: solution.variance)
    if not use_phase:
        return found
    best = found[0].variance + _EXACT
    near = [solution for solution in found if solution.variance < 100 * best]
    phased = [_with_phase(solution, sign, split, coarse) for solution in near for sign in (1, -1)]
    phased.sort(key=lambda solution: solution.variance)
    # Phase that the model cannot follow, as other guides before the ports give, is set aside.
    return phased if phased[0].variance < 9 * best else found


def _with_straight_mismatch(start: Solution, split: Split) -> Solution:
    """Near full transfer, a mismatch that runs straight has a minimum of its own."""
    line = np.column_stack([np.ones(len(split.x)), split.x])
    total, tilt, factors, _ = start.form.parts(start.parameters)
    form = Form(len(tilt), 2)
    first = np.hstack([total, tilt, np.linalg.pinv(line) @ split.mismatches @ factors])
    fitted = refined(form, first, replace(split, mismatches=line)).parameters
    factors = np.linalg.pinv(split.mismatches) @ line @ fitted[-2:]
    return Solution(start.form, np.append(fitted[:-2], factors), np.inf).widened()


def _slow_variance(solution: Solution, split: Split) -> float:
    rows = solution.form.residual(solution.parameters, split)
    return scatter([(split.x, row) for row in rows], len(solution.parameters)).slow ** 2


def _as_good(best: Solution, split: Split) -> float:
    """The largest variance that noise, or a systematic error like the best fit's own, explains."""
    return best.variance * (1 + 12 / len(split.x)) + 8 * _slow_variance(best, split) + _EXACT


def _starts(form: Form, split: Split) -> list[Solution]:
    """The best point of a grid, in each of the most promising eighths of a turn of n·c."""
    totals = np.append(np.arange(0.1, 2 * np.pi, 0.1), np.median(split.angle))
    tilts = np.linspace(-0.6, 0.6, 5) if form.tilt else np.zeros(1)
    axes = np.meshgrid(totals, tilts, _MIDDLES, np.append(_SLOPES, -_SLOPES), indexing="ij")
    total, tilt, middle, slope = (axis.reshape(-1, 1) for axis in axes)
    mismatch = middle + slope * split.x
    coupled = coupled_waves(total * split.slot_shape * np.exp(tilt * split.x), mismatch, 1)[1]
    order = np.argsort(np.sum((np.abs(coupled) - np.abs(split.coupled)) ** 2, axis=1))
    _, firsts = np.unique(total[order, 0] // (np.pi / 4), return_index=True)
    to_factors = np.linalg.pinv(split.mismatches[:, : form.mismatch])
    return [
        Solution(
            form,
            np.hstack([total[k], [*tilt[k], 0][: form.tilt], to_factors @ mismatch[k]]),
            np.inf,
        )
        for k in order[np.sort(firsts)[:4]]
    ]


def _with_phase(solution: Solution, sign: int, split: Split, coarse: Split) -> Solution:
    """Magnitudes leave the mismatch's sign open, and say nothing of the reference planes."""
    total, tilt, mismatch, _ = solution.form.parts(solution.parameters)
    start = np.concatenate([total, tilt, sign * mismatch])
    through, coupled = solution.form.waves(start, split)
    turn = split.through * split.coupled.conj() * (through * coupled.conj()).conj()
    along, reach, step = split.planes[:, 1], min(60.0, len(turn) / 2), 0.05
    power = distance_power(along, turn * np.exp(-1j * reach * along), step, int(2 * reach / step))
    slope = reach - step * power.argmax()
    offset = np.angle(np.sum(turn * np.exp(-1j * slope * along)))
    return refined(replace(solution.form, phase=True), np.append(start, [offset, slope, 0]), coarse)
