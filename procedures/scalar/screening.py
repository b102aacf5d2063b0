"""Whether a few spot readings look like the connection that was asked for."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from procedures.network import Path, path_name
from procedures.scalar.levels import DETECTED, Levels
from procedures.scalar.setup import Setup

SPOTS = 5
THRU_SHORTFALL_DB = 15.0
SHORT_SHORTFALL_DB = 6.0  # an open flange gives 12 dB less than a short
OPEN_END = (0.15, 0.36)  # an open flange reflects within this across its band; a cable more
SAME_LEVEL = 0.002  # of a power: 0.01 dB
CHANGED = 0.06  # of a magnitude: 0.5 dB


@dataclass(frozen=True)
class Doubt:
    finding: str  # a sentence
    cure: str = ""  # a sentence, if the run cannot go on; else the finding may be the truth


def spot_indices(points: int) -> NDArray[np.intp]:
    return np.unique(np.linspace(0, points - 1, SPOTS).round().astype(np.intp))


def _db(ratio: float) -> float:
    return float(-10 * np.log10(max(ratio, 1e-30)))


def doubt_reference(spots: Levels) -> Doubt | None:
    if np.isfinite(spots.ratio).any():
        return None
    return Doubt(
        "The reference meter sees no signal.",
        "Check its sensor, the source and any multiplier's supply, or raise the power.",
    )


def doubt_thru(spots: Levels) -> Doubt | None:
    cure = (
        "Connect the sensor to the test port, check any multiplier's supply, or state a pad or a "
        "long lead as `path_loss` under `scalar:` in the bench file."
    )
    if not spots.usable().any():
        return Doubt("With the thru, the sensor sees too little above its noise.", cure)
    shortfall = _db(np.nanmax(spots.ratio))
    if shortfall > THRU_SHORTFALL_DB:
        return Doubt(f"With the thru, the sensor sees {shortfall:.0f} dB too little power.", cure)
    return None


def doubt_short(spots: Levels, thru: Levels | None, setup: Setup) -> Doubt | None:
    assert setup.reflectometer
    cure = (
        "Put the short on the test port and the sensor on the coupler's reflected arm, or state "
        "the reflectometer's `coupling` and any `path_loss` under `scalar:` in the bench file."
    )
    usable = spots.usable() & (thru.usable() if thru else True)
    if not usable.any():
        return Doubt("With the short, the sensor sees too little above its noise.", cure)
    incident = thru.ratio[usable] if thru else 1.0
    shortfall = _db(np.median(spots.ratio[usable] / incident) / setup.reflectometer.coupling)
    if shortfall > SHORT_SHORTFALL_DB:
        return Doubt(f"The short reflects {shortfall:.0f} dB too little power.", cure)
    return None


def doubt_transmission(spots: Levels, thru: Levels, path: Path, *, vital: bool) -> Doubt | None:
    """Nothing on a `vital` path means an open connection; on another it may be good isolation."""
    threshold = DETECTED * np.hypot(spots.noise, spots.zero)
    if (spots.ratio > threshold).any():
        return None
    floor = _db(np.nanmedian(threshold) / np.nanmax(thru.ratio))
    return Doubt(
        f"Nothing reaches the sensor through {path_name(path)}: the part is not "
        f"connected, or its loss is above {floor:.0f} dB, the floor of this bench.",
        "Connect it, or raise the power." if vital else "",
    )


def doubt_reflection(spots: Levels, short: Levels, path: Path) -> Doubt | None:
    """For a port whose connection no transmission has proved."""
    usable = short.usable() & np.isfinite(spots.ratio)
    power = spots.ratio[usable] / short.ratio[usable]
    if not usable.any() or power.min() < OPEN_END[0] ** 2:
        return None
    finding = f"{path_name(path)} reflects as an open flange would: {_db(np.median(power)):.0f} dB."
    cure = "Connect the part. If it is, measure insertion_loss too: that proves its input's flange."
    return Doubt(finding, cure if power.max() < OPEN_END[1] ** 2 else "")


def disturbed(sweep: Levels, spots: Levels, slack: float) -> NDArray[np.bool_]:
    """The points next to a spot where the sweep did not find what the spot reading had found.

    `slack` is a further change to allow: a resumed run has had its flanges made anew.
    """
    points = len(sweep.ratio)
    indices = spot_indices(points)
    again = sweep.at(indices)
    spread = np.sqrt(again.noise**2 + again.zero**2 + spots.noise**2 + spots.zero**2)
    allowed = 2 * CHANGED * np.maximum(again.ratio, spots.ratio) + 6 * spread + slack
    edges = [-1, *indices, points]
    mask = np.zeros(points, dtype=bool)
    for spot in np.flatnonzero(np.abs(again.ratio - spots.ratio) > allowed):
        mask[edges[spot] + 1 : edges[spot + 2]] = True
    return mask


def unchanged(before: Levels, after: Levels, repeatability: float) -> bool:
    """Whether two sweeps agree so well that the connection was probably not changed."""
    both = before.usable() & after.usable()
    if both.sum() < 2 * SPOTS:
        return False
    change = np.log(after.ratio[both] / before.ratio[both])
    variance = repeatability**2 + sum((x.noise[both] / x.ratio[both]) ** 2 for x in (before, after))
    scatter = np.mean((change - change.mean()) ** 2 / variance)
    return bool(abs(change.mean()) < SAME_LEVEL and scatter < 2)
