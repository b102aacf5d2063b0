"""The errors that remain after each kind of calibration, as rms values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Residuals:
    """Levels are in dB below the signal, deviations in dB, the noise floor in dBm in 1 Hz."""

    directivity: float
    source_match: float
    load_match: float
    reflection_tracking: float
    transmission_tracking: float
    isolation: float = -100.0
    noise_floor: float = -114.0
    trace_noise: float = 0.0005  # in 1 kHz
    linearity: float = 0.003  # per 10 dB of level
    drift: float = 0.01  # of a transmission after an hour; it grows as the root of time
    flange: float = -62.0
    loads: float = -46.0


# Uncorrected test ports: adapters, couplers and several dB of cable.
_RAW = Residuals(-20.0, -15.0, -13.0, 8.0, 8.0)
DEFAULTS = {
    "instrument": Residuals(-50.0, -44.0, -48.0, 0.02, 0.015),
    "trl": Residuals(-57.0, -54.0, -57.0, 0.01, 0.005),
    "oneport": Residuals(-46.0, -44.0, -46.0, 0.02, 0.0),
    "onepath": Residuals(-46.0, -44.0, -46.0, 0.02, 0.007),
    "thru": replace(_RAW, transmission_tracking=0.005),
    "none": _RAW,
}
UNCORRECTED = ("thru", "none")  # these leave directivity and mismatch in the data
_AFTER_CALIBRATION = (
    "directivity",
    "source_match",
    "load_match",
    "reflection_tracking",
    "transmission_tracking",
)


def residuals_for(method: str, stated: Mapping[str, float]) -> Residuals:
    """The method's defaults, with what the bench states.

    What a bench states of its calibrated state does not shrink the uncertainty of raw data.
    """
    figures = {name: value for name, value in stated.items() if not name.startswith("raw_")}
    if method in UNCORRECTED:
        figures = {name: value for name, value in figures.items() if name not in _AFTER_CALIBRATION}
        if "raw_directivity" in stated:
            figures["directivity"] = stated["raw_directivity"]
        if "raw_match" in stated:
            figures["source_match"] = figures["load_match"] = stated["raw_match"]
    return replace(DEFAULTS[method], **figures)


def level(db: float) -> float:
    return 10 ** (db / 20)


def deviation(db: float) -> float:
    return 10 ** (db / 20) - 1
