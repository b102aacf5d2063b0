"""Growing the model a step at a time, then cutting it back to the waves that are sources."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray

from models.arrays import Real
from models.fits.ripple.model import Model, Wave, settle
from models.fits.ripple.noise import (
    basebands,
    chance_power,
    looks_like_a_sine,
    may_hide_a_sine,
    noise_weights,
    surroundings,
)
from models.fits.ripple.peaks import (
    Plan,
    faintest,
    far_peak,
    search_plan,
    strongest_peak,
    trial_probability,
)
from models.fits.ripple.products import new_products
from models.fits.ripple.rivals import explanations
from models.fits.ripple.samples import Samples
from models.fits.ripple.sources import Source, try_wave

MAX_WAVES = 16
_MAX_STEPS = 48
_MAX_REFUSALS = 6
_MAX_INFLATION = 4.0
_FIRST_BASELINE_DEGREE = 5
_MAX_BASELINE_DEGREE = 25
_MAX_ENVELOPE_DEGREE = 9
# Part of the band of a ripple that no mechanism fits can match one by chance, up to about this.
_BEYOND_DOUBT = 500.0

Step = Wave | int | str  # a new wave, the index of one to free, "baseline" or "products"
Option = tuple[float, Step, Model]  # the power that a step removes, and the model that it gives


@dataclass(frozen=True)
class Found:
    model: Model
    sources: list[Source]  # one for each of the model's waves
    probability: float  # the chance that noise had in each trial
    cut_short: bool


def search(samples: Samples) -> Found:
    weights = tuple(np.ones(len(band.y)) for band in samples.bands)
    degree = 0 if samples.is_complex else _FIRST_BASELINE_DEGREE
    start, plan = _fitted(Model(samples, weights, degree)), search_plan(samples)
    for _ in range(3):
        grown = _grow(start, plan)
        found = _cut_back(grown, trial_probability(plan))
        sure = [_beyond_doubt(source) for source in found.sources]
        doubtful = looks_like_a_sine(found.model) or may_hide_a_sine(found.model)
        if all(sure) and len(sure) == len(grown.waves) and not doubtful:
            break
        start = _keeping(found.model, sure)
        if not (wider := far_peak(start, plan)):
            break
        plan = wider
    return found


def _beyond_doubt(source: Source) -> bool:
    return source.prominence > _BEYOND_DOUBT and not source.extended


def _cut_back(model: Model, probability: float) -> Found:
    """Waves that fail go back into the residual, and those left face it in a new trial."""
    cut_short = len(model.waves) == MAX_WAVES
    while True:
        model = settle(model)
        trials = [try_wave(model, index, probability) for index in range(len(model.waves))]
        wary = looks_like_a_sine(model)
        kept = [source is not None and (_beyond_doubt(source) or not wary) for source in trials]
        if all(kept):
            return Found(model, list(filter(None, trials)), probability, cut_short)
        model = _keeping(model, kept)


def _keeping(model: Model, kept: list[bool]) -> Model:
    """The model with just these waves, their envelopes and products grown afresh."""
    waves = tuple(replace(w, degree=1) for w, keep in zip(model.waves, kept, strict=True) if keep)
    return _grow(_fitted(replace(model, waves=waves, products=())), {})


def _grow(model: Model, plan: Plan) -> Model:
    """A step is refused if it leaves a wave so like the rest that their amplitudes run wild."""
    refused: list[Step] = []
    for _ in range(_MAX_STEPS):
        options = list(_products(model, refused)) or list(_options(model, plan, refused))
        if not options or len(refused) == _MAX_REFUSALS:
            break
        _, step, grown = max(options, key=lambda option: option[0])
        grown = _fitted(grown)
        if renamed := _renamed(grown):
            grown = _fitted(renamed)
        if all(_distinct(wave) for wave in grown.waves):
            model = grown
        else:
            refused.append(step)
    return model


def _distinct(wave: Wave) -> bool:
    return min((e.inflation for e in wave.envelopes.values()), default=np.inf) < _MAX_INFLATION


def _fitted(model: Model) -> Model:
    model = settle(model, roughly=True)
    return replace(model, weights=noise_weights(model))


def _renamed(model: Model) -> Model | None:
    """The model with its latest waves under their likeliest explanations, if that changes any."""
    waves = list(model.waves)
    for index, wave in list(enumerate(waves))[-4:]:
        if views := basebands(model, wave):
            best = explanations(model, wave, views, surroundings(model, wave, views).scale)[0]
            moved = abs(best.spacing_m - wave.spacing_m) > 2 * model.samples.cell_m(wave.mechanism)
            if moved or best.mechanism != wave.mechanism:
                waves[index] = replace(wave, mechanism=best.mechanism, spacing_m=best.spacing_m)
    return replace(model, waves=tuple(waves)) if waves != list(model.waves) else None


def _products(model: Model, refused: list[Step]) -> Iterator[Option]:
    """These go before any new wave, lest one of them be taken for it."""
    if "products" not in refused and (products := new_products(model)):
        yield 0.0, "products", replace(model, products=model.products + products)


def _options(model: Model, plan: Plan, refused: list[Step]) -> Iterator[Option]:
    """A new wave must explain clearly more than a freer baseline or envelope would."""
    shunned = [step for step in refused if isinstance(step, Wave)]
    if plan and len(model.waves) < MAX_WAVES and (peak := strongest_peak(model, plan, shunned)):
        yield 0.8 * peak.power, peak.wave, replace(model, waves=(*model.waves, peak.wave))
    if "baseline" not in refused and (power := _baseline_power(model)):
        yield power, "baseline", replace(model, baseline_degree=model.baseline_degree + 4)
    for index, wave in enumerate(model.waves):
        if index not in refused and (power := _envelope_power(model, wave)):
            freer = replace(wave, degree=wave.degree + 2)
            waves = (*model.waves[:index], freer, *model.waves[index + 1 :])
            yield power, index, replace(model, waves=waves)


def _baseline_power(model: Model) -> float:
    """What four more degrees would remove, if that is more than chance."""
    samples, degree = model.samples, model.baseline_degree + 4
    shortest = min(len(band.y) for band in samples.bands)
    if samples.is_complex or degree > min(_MAX_BASELINE_DEGREE, shortest // 3):
        return 0.0
    power = information = 0.0
    for band, weights, residual in zip(samples.bands, model.weights, model.residuals, strict=True):
        total = band.binned(weights)
        mean = band.binned(weights * residual) / total
        power += _polynomial_power(band.x[band.centres], total, mean, degree)
        information += total.sum()
    needed = chance_power(2 * len(samples.bands), 1e-4, samples.points / 2)
    return power if power > max(needed, information * faintest(model) ** 2 / 16) else 0.0


def _envelope_power(model: Model, wave: Wave) -> float:
    """What two more degrees would remove, if that is more than the noise around could give."""
    views = basebands(model, wave)
    degree = wave.degree + 2
    if not views or degree > min(_MAX_ENVELOPE_DEGREE, *(len(v.centres) // 8 for v in views)):
        return 0.0
    power = sum(
        _polynomial_power(view.band.x[view.centres], view.weights, view.amplitude, degree)
        for view in views
    )
    around = surroundings(model, wave, views)
    needed = around.scale * chance_power(2 * len(views), 1e-5, model.samples.points / 2)
    information = sum(view.weights.sum() for view in views)
    return power if power > max(needed, information * faintest(model) ** 2 / 8) else 0.0


def _polynomial_power(x: Real, weights: Real, values: NDArray, degree: int) -> float:
    root = np.sqrt(weights)
    basis = np.linalg.qr(root[:, None] * legvander(x, degree))[0]
    return float(np.sum(np.abs((root * values) @ basis) ** 2)) / 2
