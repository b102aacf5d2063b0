"""Coupling per slot, phase mismatch and centre frequency, from through and coupled traces."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.arrays import Complex, Real
from models.couplers.slots import slot_coupling
from models.errors import ModelError
from models.fits.coupler_model import Solution, Split, refined
from models.fits.coupler_search import solutions
from models.fits.estimate import Estimate, rms, scatter, sensitivities, unit_span
from models.fits.points import is_flat, usable
from models.guide import Guide
from models.modes import TE01, TE10

LEAST_POINTS = 16
_MOST_POINTS = 4000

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
    a smooth correction; the mismatch is a polynomial in frequency. The centre is where n·c is
    π/2, or failing that where the coupled wave peaks. `u_ratio` is the systematic relative
    uncertainty of |coupled/through|.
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
    slotted = all(g.shape == "rectangular" and g.mode in (TE10, TE01) for g in guides)
    shape = slot_coupling(*guides, f, 1.0) if slotted else np.ones(len(f))
    planes = np.column_stack([np.ones(len(f)), unit_span(guides[1].beta(f))])
    split = Split(unit_span(f), shape / shape[len(f) // 2], through / both, coupled / both, planes)
    first, *rivals = solutions(split, use_phase=has_phase, plain_slots=slotted)
    best = refined(first.form, first.parameters, split)
    form, parameters = best.form, best.parameters

    centre, centre_of = _centre(best, split, f)
    centre_hz = centre_of(parameters)
    if at_hz is None:
        at_hz = float(f[0] + f[-1]) / 2 if centre == "none" else centre_hz

    def figures(solution: Solution) -> Real:
        totals = solution.form.totals(solution.parameters, split.x, split.slot_shape)
        return np.array([np.interp(at_hz, f, total) / slots for total in totals])

    u_angle = (
        None if u_ratio is None else np.sin(2 * split.angle) / 2 * np.nan_to_num(u_ratio[rows])
    )
    u_coupling, u_mismatch, u_centre = _uncertainties(
        best, split, lambda p: np.append(figures(Solution(form, p, 0)), centre_of(p)), u_angle
    )
    coupling, mismatch = figures(best).tolist()
    others = _distinct([float(figures(rival)[0]) for rival in rivals], coupling, u_coupling)
    model = [np.abs(wave) for wave in form.waves(parameters, split)]
    residual = rms(split.angle - np.arctan2(model[1], model[0]))
    gain = np.polynomial.Legendre.fit(f, both, 2)(f)
    fitted = Estimate(coupling, u_coupling)
    warnings += _doubts(fitted, u_mismatch, others, split, residual)
    return CouplerFit(
        coupling=fitted,
        mismatch=Estimate(mismatch if form.phase else abs(mismatch), u_mismatch),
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
            "coupling": form.totals(parameters, split.x, split.slot_shape)[0] / slots,
            "mismatch": form.totals(parameters, split.x, split.slot_shape)[1] / slots,
        },
        warnings=tuple(warnings),
    )


def _centre(best: Solution, split: Split, f: Real) -> tuple[Centre, Callable[[Real], float]]:
    """What the centre is, and its frequency as a function of the parameters."""

    def excess(parameters: Real) -> Real:
        return best.form.totals(parameters, split.x, split.slot_shape)[0] - np.pi / 2

    def rise(parameters: Real) -> Real:
        return np.gradient(np.abs(best.form.waves(parameters, split)[1]), f)

    coupled = np.abs(best.form.waves(best.parameters, split)[1])
    choices: list[tuple[Centre, Callable[[Real], Real], float]] = [
        ("full_transfer", excess, 0.9),
        ("strongest_coupling", rise, 1.05 * max(coupled[0], coupled[-1])),
    ]
    for name, curve, least in choices:
        crossings = np.flatnonzero(np.diff(curve(best.parameters) > 0))
        if len(crossings) and coupled[at := crossings[coupled[crossings].argmax()]] > least:

            def zero(
                parameters: Real, curve: Callable[[Real], Real] = curve, at: int = at
            ) -> float:
                before, after = curve(parameters)[at : at + 2]
                return float(f[at] + (f[at + 1] - f[at]) * before / (before - after))

            return name, zero
    return "none", lambda _: float("nan")


def _uncertainties(
    best: Solution, split: Split, figures: Callable[[Real], Real], u_angle: Real | None
) -> list[float]:
    """Of each figure. Slopes are taken over a step as long as each parameter's uncertainty,
    because magnitudes go as the mismatch squared and so have no slope where it is 0."""
    form, parameters = best.form, best.parameters
    residual = form.residual(parameters, split)
    noise = scatter([(split.x, row) for row in residual], len(parameters))
    steps = np.full(len(parameters), 1e-3)
    for _ in range(6):
        slopes = [
            (residual - form.residual(parameters + move, split)).ravel() / move.sum()
            for move in np.diag(steps)
        ]
        rows = sensitivities(np.transpose(slopes))
        steps = np.sqrt(steps * np.clip([noise.u(row) for row in rows], 1e-7, 1.0))
    small = 1e-6
    gradient = [
        (figures(parameters + m) - figures(parameters)) / small for m in small * np.eye(len(steps))
    ]
    shift = np.zeros_like(residual)
    if u_angle is not None:
        turned = split.angle + small
        moved = Split(
            split.x,
            split.slot_shape,
            np.cos(turned) * np.exp(1j * np.angle(split.through)),
            np.sin(turned) * np.exp(1j * np.angle(split.coupled)),
            split.phase_basis,
        )
        shift = (form.residual(parameters, moved) - residual) / small * u_angle
    return [
        float(np.hypot(noise.u(row), np.abs(row.reshape(shift.shape) * shift).sum(axis=0).sum()))
        for row in np.transpose(gradient) @ rows
    ]


def _distinct(couplings: list[float], best: float, u: float) -> tuple[float, ...]:
    kept = [best]
    for coupling in couplings:
        if all(abs(coupling - other) > 3 * u + 0.03 * best for other in kept):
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
