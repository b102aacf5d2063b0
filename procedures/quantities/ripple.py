"""Ripple of the insertion loss: peak to peak, and as four standard deviations."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from models.arrays import Real
from models.guide import Guide
from procedures.quantities.curve import Curve, Uncounted
from procedures.quantities.grid import MIN_STEPS, Span, inside, stretches
from procedures.quantities.ports import transmission_to
from procedures.quantities.quantity import Quantity, Request
from procedures.quantities.series import Series, magnitude
from procedures.quantities.smooth import bow, smooth_loss
from procedures.quantities.spread import four_sigma, peak_to_peak

Measure = Callable[[Series, Span, float | None, Real | None], Curve]

_SLIGHT_DB = 0.02  # a bend that is not worth a remark


def _ripple(measure: Measure, request: Request) -> Curve:
    series = magnitude(request.network, request.paths[0])
    if request.window_hz is not None:
        return measure(series, request.span, request.window_hz, None)
    baseline, bend_db = _baseline(series, request)
    if not np.isnan(series.x).any():
        series = replace(series, missing=f"a stretch of the sweep has under {MIN_STEPS} steps")
    curve = measure(series, request.span, None, baseline)
    left_db = np.max(curve.value, initial=0, where=np.isfinite(curve.value))
    if bend_db <= max(left_db / 10, _SLIGHT_DB):
        return curve
    # A plain guide has no cause to bend but its wall loss; a coupler or an unknown part may.
    plain = request.part.guide is not None and request.part.port_count == 2
    return replace(curve, uncounted=Uncounted(bend_db, suspect=plain))


def _baseline(series: Series, request: Request) -> tuple[Real, float]:
    """The smooth curve of each stretch of the band, held level beyond the band's last points."""
    f, loss = series.frequency_hz, series.scale.shown(series.x)
    band = inside(f, request.span)
    cutoff_hz = request.part.guide.cutoff_hz if request.part.guide else 0.0
    baseline, bend_db = np.full(len(f), np.nan), 0.0
    if band.stop == band.start:
        return baseline, bend_db
    for run in stretches(f[band], request.network.bands):
        baseline[band][run] = smooth = smooth_loss(f[band][run], loss[band][run], cutoff_hz)
        if not np.isnan(smooth).any():
            bend_db = max(bend_db, _unexplained_bend(f[band][run], smooth, request.part.guide))
    baseline[: band.start], baseline[band.stop :] = baseline[band.start], baseline[band.stop - 1]
    return baseline, bend_db


def _unexplained_bend(frequency_hz: Real, smooth_db: Real, guide: Guide | None) -> float:
    """The smooth curve's bend, less what the guide's wall loss could give at this mean loss."""
    sampled_hz = np.linspace(frequency_hz[0], frequency_hz[-1], 101)
    bend = bow(sampled_hz, np.interp(sampled_hz, frequency_hz, smooth_db))
    if guide is not None and guide.shape != "tem" and frequency_hz[0] > guide.cutoff_hz:
        loss = guide.attenuation(sampled_hz)
        wall = bow(sampled_hz, loss * max(smooth_db.mean(), 0) / loss.mean())
        if wall.any():
            bend -= wall * np.clip(bend @ wall / (wall @ wall), 0, 1)
    return float(np.ptp(bend))


RIPPLE = Quantity(
    "ripple",
    "Ripple",
    "dB",
    transmission_to("through"),
    partial(_ripple, peak_to_peak),
    aliases=("amplitude ripple", "insertion loss ripple", "IL ripple", "ripple p-p"),
    window="optional",
    usual_limit="max",
    best=0.0,
)
RIPPLE_4SIGMA = Quantity(
    "ripple_4sigma",
    "Ripple (4σ)",
    "dB",
    transmission_to("through"),
    partial(_ripple, four_sigma),
    aliases=("4 sigma ripple", "4σ ripple"),
    window="optional",
    usual_limit="max",
    best=0.0,
)
