"""Coupling per slot, phase mismatch and centre frequency, from through and coupled traces."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from models.arrays import Complex, Real
from models.errors import ModelError
from models.fits.coupler_model import Solution, Split, has_side_wall, refined
from models.fits.coupler_search import solutions
from models.fits.estimate import Estimate, rms, scatter, sensitivities
from models.fits.points import is_flat, usable
from models.guide import Guide

LEAST_POINTS = 16
_MOST_POINTS = 4000
_NEAR = 0.25
_SMALL = 1e-6

Centre = Literal["full_transfer", "strongest_coupling", "none"]


@dataclass(frozen=True)
class CouplerFit:
    """Coupling and mismatch are in radians per slot, at `at_hz`."""

    coupling: Estimate
    mismatch: Estimate
    at_hz: float
    centre_hz: Estimate
    centre: Centre
    used_phase: bool  # if not, the mismatch's sign is unknown
    plain_slots: bool  # the coupling falls with frequency as a plain slot's does
    other_couplings: tuple[float, ...]  # that fit as well
    common_loss_db: float
    residual: float  # rms, as a share of the incident wave
    curves: dict[str, Real]
    warnings: tuple[str, ...]


def fit_coupler(
    frequency_hz: Real,
    through: Complex,
    coupled: Complex,
    slots: int,
    guides: tuple[Guide, Guide],
    *,
    has_phase: bool = True,
    at_hz: float | None = None,
    u_ratio: Real | None = None,
) -> CouplerFit:
    """Fit Harkless's equations 2 and 3 to the ratio of the two waves, which cancels their loss.

    The coupling follows a side-wall slot's law (his equation 1) times, if the data call for it,
    a smooth correction; the mismatch is that of two slot-loaded guides, or a smooth curve. The
    centre is where n·c is π/2, or failing that where the coupled wave peaks. `u_ratio` is the
    systematic relative uncertainty of |coupled/through|.
    """
    both = np.where(np.isnan(coupled), np.nan, np.hypot(np.abs(through), np.abs(coupled)))
    kept, warnings = usable(
        frequency_hz, both, max(guides, key=lambda g: g.cutoff_hz), LEAST_POINTS
    )
    rows = np.flatnonzero(kept)
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_POINTS)).astype(np.intp)]
    f, through, coupled, both = frequency_hz[rows], through[rows], coupled[rows], both[rows]
    if is_flat(np.abs(coupled) / both + 1):
        raise ModelError(
            "The traces are flat: the split is the same at every frequency, so coupling cannot be "
            "told from mismatch. Check the ports."
        )
    if at_hz is not None and not f[0] <= at_hz <= f[-1]:
        raise ModelError(
            f"{at_hz / 1e9:g} GHz is outside the band measured, {f[0] / 1e9:g} to "
            f"{f[-1] / 1e9:g} GHz. Give a frequency within it."
        )
    split = Split.of(f, through, coupled, guides)
    first, *rivals = solutions(split, use_phase=has_phase, side_wall=has_side_wall(guides))
    best = refined(first.form, first.parameters, split)
    form, parameters = best.form, best.parameters

    centre, centre_of = _centre(best, split, f)
    centre_hz = centre_of(best)
    if at_hz is None:
        at_hz = float(f[0] + f[-1]) / 2 if centre == "none" else centre_hz

    def figures(solution: Solution) -> Real:
        totals = solution.form.totals(solution.parameters, split)
        return np.array([*(np.interp(at_hz, f, t) / slots for t in totals), centre_of(solution)])

    coupling, mismatch, _ = values = figures(best)
    u = _uncertainties(best.widened(), split, figures, None if u_ratio is None else u_ratio[rows])
    # A rival near by widens the uncertainty; one far off is another answer.
    rival_values = [figures(rival) for rival in rivals]
    near = [np.abs(v) - np.abs(values) for v in rival_values if abs(v[0] / coupling - 1) < _NEAR]
    spread = np.abs([np.zeros(3), *near]).max(axis=0)
    u = np.hypot(np.hypot(u, spread / 2), _trade_off(best, split, f, values))
    u_coupling, u_mismatch, u_centre = u.tolist()
    others = _distinct([float(v[0]) for v in rival_values], coupling)
    model = [np.abs(wave) for wave in form.waves(parameters, split)]
    residual = rms(split.angle - np.arctan2(model[1], model[0]))
    gain = np.polynomial.Legendre.fit(f, both, 2)(f)
    sign = -1 if mismatch < 0 and not form.phase else 1
    fitted = Estimate(float(coupling), u_coupling)
    warnings += _doubts(fitted, u_mismatch, others, split, residual)
    if form.tilt and has_side_wall(guides):
        warnings.append(
            "The coupling does not follow a plain slot's law. With its curve left free, it and "
            "the mismatch can stand in for each other, so both are approximate."
        )
    return CouplerFit(
        coupling=fitted,
        mismatch=Estimate(float(sign * mismatch), u_mismatch),
        at_hz=at_hz,
        centre_hz=Estimate(centre_hz, u_centre),
        centre=centre,
        used_phase=form.phase,
        plain_slots=form.tilt == 0,
        other_couplings=others,
        common_loss_db=float(-20 * np.log10(np.mean(both))),
        residual=residual,
        curves={
            "frequency_hz": f,
            "through": np.abs(through),
            "coupled": np.abs(coupled),
            "through_model": gain * model[0],
            "coupled_model": gain * model[1],
            "coupling": form.totals(parameters, split)[0] / slots,
            "mismatch": form.totals(parameters, split)[1] / slots * sign,
        },
        warnings=tuple(warnings),
    )


def _centre(best: Solution, split: Split, f: Real) -> tuple[Centre, Callable[[Solution], float]]:
    """What the centre is, and its frequency for any solution like the best."""

    def coupled(solution: Solution) -> Real:
        return np.abs(solution.form.waves(solution.parameters, split)[1])

    def excess(solution: Solution) -> Real:
        return solution.form.totals(solution.parameters, split)[0] - np.pi / 2

    def rise(solution: Solution) -> Real:
        return np.gradient(coupled(solution), f)

    def zero(curve: Callable[[Solution], Real], at: int, solution: Solution) -> float:
        before, after = curve(solution)[at : at + 2]
        return float(f[at] + (f[at + 1] - f[at]) * before / ((before - after) or np.inf))

    level = coupled(best)
    choices: list[tuple[Centre, Callable[[Solution], Real], float]] = [
        ("full_transfer", excess, 0.9),
        ("strongest_coupling", rise, 1.02 * max(level[0], level[-1])),
    ]
    for name, curve, least in choices:
        crossings = np.flatnonzero(np.diff(curve(best) > 0))
        if len(crossings) and level[at := crossings[level[crossings].argmax()]] > least:
            return name, partial(zero, curve, at)
    return "none", lambda _: float("nan")


def _uncertainties(
    best: Solution, split: Split, figures: Callable[[Solution], Real], u_ratio: Real | None
) -> Real:
    """Of each figure, by slopes at the solution. Those vanish at a fold, as where the mismatch
    is 0, so the result is bounded by slopes over steps as long as the uncertainties.
    """
    form, parameters = best.form, best.parameters
    residual = form.residual(parameters, split)
    noise = scatter([(split.x, row) for row in residual], len(parameters))

    def sensitivity(steps: Real) -> Real:
        changes = [residual - form.residual(parameters + move, split) for move in np.diag(steps)]
        return sensitivities(np.reshape(changes, (len(steps), -1)).T / steps)

    steps = np.full(len(parameters), 1e-3)
    for _ in range(5):
        steps = np.sqrt(steps * np.clip([noise.u(row) for row in sensitivity(steps)], 1e-7, 1.0))
    gradient = [
        (figures(replace(best, parameters=parameters + move)) - figures(best)) / _SMALL
        for move in _SMALL * np.eye(len(steps))
    ]
    shift = np.zeros_like(residual)
    if u_ratio is not None:
        coupled = split.coupled * (1 + _SMALL * np.nan_to_num(u_ratio))
        both = np.hypot(np.abs(split.through), np.abs(coupled))
        moved = replace(split, through=split.through / both, coupled=coupled / both)
        shift = (form.residual(parameters, moved) - residual) / _SMALL

    def u(row: Real) -> float:
        systematic = np.abs((row.reshape(shift.shape) * shift).sum(axis=0)).sum()
        return float(np.hypot(noise.u(row), systematic))

    tangent, secant = (
        np.array([u(row) for row in np.transpose(gradient) @ sensitivity(each)])
        for each in (np.full(len(steps), 1e-7), steps)
    )
    return np.clip(tangent, secant, 3 * secant)


def _trade_off(best: Solution, split: Split, f: Real, values: Real) -> Real:
    """Once the coupling's curve is free, a small mismatch and a kink in that curve look alike.
    So a mismatch δ = (β1 − β2)/2c may as well be δ radians in n·c."""
    coupling, mismatch, centre_hz = values
    if not best.form.tilt:
        return np.zeros(3)
    share = min(abs(mismatch) / (2 * coupling), 0.3) / (np.pi / 2)
    slope = np.gradient(np.log(best.form.totals(best.parameters, split)[0]), f)
    u_centre = share / max(abs(np.interp(centre_hz, f, slope)), 1 / np.ptp(f))
    return np.array([share * coupling, min(abs(mismatch), 0.6 * coupling), u_centre])


def _distinct(couplings: list[float], best: float) -> tuple[float, ...]:
    kept = [best]
    for coupling in couplings:
        if all(abs(coupling / other - 1) >= _NEAR for other in kept):
            kept.append(coupling)
    return tuple(kept[1:])


def _doubts(
    coupling: Estimate, u_mismatch: float, others: tuple[float, ...], split: Split, residual: float
) -> list[str]:
    warnings = []
    smaller = min(rms(split.coupled), rms(split.through))
    jitter = rms(np.diff(split.angle, 2)) / np.sqrt(6)
    if residual > max(0.05 * smaller, 2 * jitter):
        warnings.append(
            f"Coupled-wave theory does not describe the traces: the residual is "
            f"{residual / smaller:.0%} of the weaker wave. Check the ports and guides."
        )
    if others:
        listed = " or ".join(f"{value:.3g}" for value in others[:3])
        warnings.append(
            f"A coupling of {listed} per slot fits as well. A wider band would settle it."
        )
    if not coupling.u < 0.1 * coupling.value:
        warnings.append(
            "The coupling is not determined: over this band a change in it can be made up by a "
            "change in the mismatch."
        )
    if not u_mismatch < 0.3 * coupling.value:
        warnings.append("The phase mismatch is not determined by these traces.")
    return warnings
