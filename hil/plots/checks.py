"""A quantity against frequency, with its uncertainty band and its limit mask."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hil.checks import Check
from hil.plots import style
from hil.record import Run
from hil.reporting.phrases import check_unit, shown_unit
from procedures.quantities import QUANTITIES
from procedures.trace import Trace

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_POINTS = 1000  # drawn per trace
_ZOOM_STEPS = (10, 50)  # fewest and most on each side of the worst point, without a window
# What a windowed quantity is the spread of.
_SOURCES = {
    "ripple": "insertion_loss",
    "ripple_4sigma": "insertion_loss",
    "coupling_variation": "coupling",
    "delay_distortion": "group_delay",
}


def figure(run: Run, key: str, checks: Sequence[Check]) -> "Figure":
    """One of the run's traces with the checks on it, and beside it the worst place, enlarged."""
    trace = run.quantities[key]
    located = [check for check in checks if check.at_hz is not None and check.margin is not None]
    drawing, panels = style.new_figure(1, 2 if located else 1, size_in=(8.0, 2.3))
    unit = check_unit(checks[0]) if checks else _own_unit(trace)
    _draw(panels[0], trace, unit, run.network.bands)
    draw_limits(panels[0], checks, unit[0])
    for check in located:
        _mark(panels[0], check, unit[0])
    panels[0].set_ylabel(_label(checks[0].quantity if checks else key, unit[1]))
    style.legend(panels[0])
    if located:
        panels[0].get_subplotspec().get_gridspec().set_width_ratios([2.2, 1])  # type: ignore[union-attr]
        _zoom(panels[1], run, min(located, key=lambda check: check.margin or 0.0), unit)
    return drawing


def _own_unit(trace: Trace) -> tuple[float, str]:
    known = trace.value[np.isfinite(trace.value)]
    return shown_unit(trace.unit, known.max(initial=0.0))


def _label(name: str, unit: str) -> str:
    title = QUANTITIES[name].title if name in QUANTITIES else name.replace("_", " ").capitalize()
    return style.plain(f"{title} ({unit})" if unit else title)


def _zoom(axes: "Axes", run: Run, check: Check, unit: tuple[float, str]) -> None:
    at_hz = check.at_hz or 0.0
    source = check.trace.replace(check.quantity, _SOURCES.get(check.quantity, check.quantity))
    source = next(filter(run.quantities.__contains__, (source, source.rpartition("_")[0])), "")
    of_source = check.quantity in _SOURCES and bool(source)
    trace = run.quantities[source if of_source else check.trace]
    f = trace.frequency_hz
    step_hz = np.median(np.diff(f)) if len(f) > 1 else 0.0
    width = check.window_hz or step_hz * np.clip(len(f) / 20, *_ZOOM_STEPS)
    near = slice(*np.searchsorted(f, [at_hz - width, at_hz + width]) + np.array([0, 1]))
    # An error common to the window would dwarf the spread, which it does not affect.
    spread = np.full(len(f[near]), np.nan) if of_source else trace.uncertainty[near]
    _draw(axes, Trace(f[near], trace.value[near], spread, trace.unit), unit, run.network.bands)
    axes.set_xlim(*axes.get_xlim())
    if of_source:
        axes.set_ylabel(_label(_SOURCES[check.quantity], unit[1]))
    else:
        _mark(axes, check, unit[0])
        axes.set_ylim(*axes.get_ylim())
        draw_limits(axes, [check], unit[0], fit=False)
    if check.window_hz:
        edges = (at_hz + np.array([-0.5, 0.5]) * check.window_hz) / 1e9
        axes.axvspan(*edges, color=style.SERIES[4], alpha=0.15, linewidth=0)
    title = "Worst window" if check.window_hz else "Around the worst point"
    axes.set_title(title, size=8.5, color=style.INK, loc="right")
    axes.locator_params(axis="x", nbins=4)


def _draw(
    axes: "Axes", trace: Trace, unit: tuple[float, str], bands: Sequence[tuple[float, float]]
) -> None:
    """The trace, cut down to its extremes, with no line across a gap between bands."""
    kept = style.extreme_indices(trace.value, _POINTS)
    f = trace.frequency_hz[kept]
    gaps = np.searchsorted(f, [start for start, _ in bands[1:]])
    value, spread = trace.value[kept] * unit[0], trace.uncertainty[kept] * unit[0]
    ghz, value, spread = (
        np.insert(np.where(np.isfinite(each), each, np.nan), gaps, np.nan)
        for each in (f / 1e9, value, spread)
    )
    marker = "." if len(f) < 40 else ""
    axes.plot(ghz, value, color=style.DATA, linewidth=0.8, marker=marker, label="Measured")
    if np.isfinite(spread).any() and np.nanmax(spread) > 0:
        # Near a null the band is many times the trace's range, and must not set the scale.
        reach = np.minimum(spread, 3 * np.nanmedian(spread))
        low, high = np.nanmin(value - reach), np.nanmax(value + reach)
        band = value - spread, value + spread
        axes.fill_between(ghz, *band, color=style.DATA, alpha=0.18, lw=0, label="± U (k = 2)")
        if high > low:
            axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
    axes.set_xlabel("Frequency (GHz)")


def draw_limits(axes: "Axes", checks: Sequence[Check], factor: float, *, fit: bool = True) -> None:
    """Each limit as a line, shaded on its failing side. `fit` widens the view to show them all."""
    lines = [line for check in checks for line in _limit_lines(check)]
    if not lines:
        return
    low, high = axes.get_ylim()
    if fit:
        levels = np.concatenate([level for _, level, _ in lines]) * factor
        pad = 0.12 * (max(high, levels.max()) - min(low, levels.min()))
        low, high = min(low, levels.min() - pad), max(high, levels.max() + pad)
    for index, (ghz, level, is_upper) in enumerate(lines):
        level = level * factor
        axes.plot(ghz, level, color=style.LIMIT, linewidth=1.2, label="_" if index else "Limit")
        beyond = max(high, level.max()) if is_upper else min(low, level.min())
        axes.fill_between(ghz, level, beyond, color=style.LIMIT, alpha=0.08, linewidth=0)
    axes.set_ylim(low, high)


def _limit_lines(check: Check) -> list[tuple[np.ndarray, np.ndarray, bool]]:
    whole = (check.from_hz or 0.0, check.to_hz or 0.0)
    spans = [(channel["from_hz"], channel["to_hz"]) for channel in check.channels] or [whole]
    lines = []
    for start, end, is_upper in (
        (check.min, check.min_end, False),
        (check.max, check.max_end, True),
    ):
        for span in np.array(spans if start is not None else [], dtype=float):
            level = np.interp(span, whole, np.array([start, start if end is None else end], float))
            lines.append((span / 1e9, level, is_upper))
    return lines


def _mark(axes: "Axes", check: Check, factor: float) -> None:
    colour = style.INK if check.verdict == "pass" else style.LIMIT
    point = (check.at_hz or 0.0) / 1e9, (check.worst or 0.0) * factor
    axes.plot(*point, "o", markersize=6, markerfacecolor="none", markeredgecolor=colour)
