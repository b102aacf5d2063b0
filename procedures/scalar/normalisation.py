"""The thru and the short that readings are divided by, fresh or from an earlier run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.arrays import Real
from procedures.calibration.validity import Saved
from procedures.measurement import Calibration
from procedures.scalar.levels import Levels
from procedures.scalar.setup import Setup

_STORED = ("ratio", "noise", "zero")


@dataclass(frozen=True)
class Normalised:
    """|S|² and its standard uncertainties."""

    power: Real
    noise: Real
    zero: Real
    elapsed_s: Real  # since the standard was read


def normalised(part: Levels, standard: Levels) -> Normalised:
    """NaN where the standard itself was too weak to divide by."""
    divisor = np.where(standard.usable(), standard.ratio, np.nan)
    power = part.ratio / divisor
    return Normalised(
        power,
        np.hypot(part.noise, power * standard.noise) / divisor,
        np.hypot(part.zero, power * standard.zero) / divisor,
        np.abs(part.time_s - standard.time_s),
    )


def conditions(setup: Setup) -> dict[str, Any]:
    """What must not change between a standard's reading and a part's."""
    coupler = setup.reflectometer
    return {
        "sweeper's level": f"{setup.sweeper_dbm:g} dBm",
        "power at the test port": f"{10 * np.log10(setup.port_w) + 30:.2f} dBm",
        "multiplier": f"x{setup.factor}" if setup.multiplier else "none",
        "reference coupler": _coupling(setup.reference.coupling) if setup.reference else "none",
        "reflectometer": f"{_coupling(coupler.coupling)} on '{coupler.meter}'"
        if coupler
        else "none",
        "cal factors": {
            role: [list(row) for row in sensor.cal_factors]
            for role, sensor in setup.sensors.items()
        },
    }


def _coupling(ratio: float) -> str:
    return f"{-10 * np.log10(ratio) + 0.0:.2f} dB"


def as_calibration(
    standards: Mapping[str, Levels], frequency_hz: Real, setup: Setup, stamp: Mapping[str, Any]
) -> Calibration:
    """`stamp` is empty until the standards are complete, which keeps them from being reused."""
    description = f"Scalar normalisation to a {' and a '.join(standards)}"
    if setup.reference:
        description += ", as a ratio to a reference meter"
    if setup.multiplier:
        description += f", through a ×{setup.factor} multiplier"
    summary = {
        "method": "normalisation",
        "bench": "scalar",
        "description": description,
        "conditions": conditions(setup),
        **stamp,
    }
    terms = {
        f"{name}_{field}": getattr(levels, field)
        for name, levels in standards.items()
        for field in _STORED
    }
    return Calibration(summary, {"frequency_hz": frequency_hz, **terms})


def check_saved(saved: Saved, names: Sequence[str], frequency_hz: Real, setup: Setup) -> None:
    """Raise PlanError unless it has these standards, at these frequencies, on this set-up."""
    calibration = saved.calibration
    for name in names:
        if not {"frequency_hz", *(f"{name}_{field}" for field in _STORED)} <= {*calibration.terms}:
            need = "transmission" if name == "thru" else "return loss"
            raise saved.refusal(f"has no {name}, which this plan's {need} needs")
    then = calibration.summary.get("conditions", {})
    for what, now in conditions(setup).items():
        if then.get(what) != now:
            change = f" ({then.get(what)} then, {now} now)" if isinstance(now, str) else ""
            raise saved.refusal(f"differs in the {what}{change}", "Restore the set-up")
    saved.indices(frequency_hz)


def saved_levels(saved: Saved, name: str, frequency_hz: Real, age_s: float) -> Levels:
    """A standard as if it had been read `age_s` before this run began."""
    indices = saved.indices(frequency_hz)
    ratio, noise, zero = (saved.calibration.terms[f"{name}_{field}"][indices] for field in _STORED)
    return Levels(ratio, noise, zero, np.full(len(indices), -age_s))
