"""A scalar bench as the method knows it, in watts and linear ratios."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

MAIN = "meter"  # the role of the meter whose sensor is test port 2


@dataclass(frozen=True)
class Multiplier:
    factor: int
    span_hz: tuple[float, float]


@dataclass(frozen=True)
class Reference:
    meter: str
    coupling: float  # power ratio


@dataclass(frozen=True)
class Reflectometer:
    meter: str  # MAIN if the one sensor is moved to it
    coupling: float  # power ratio
    directivity: float  # rms magnitude
    sensor_terminates: bool  # the main sensor, not a load, is on the part's far end

    @property
    def leak(self) -> float:
        """The share of the incident power that reaches its meter when nothing is reflected."""
        return self.coupling * self.directivity**2


@dataclass(frozen=True)
class Sensor:
    match: float  # rms magnitude
    noise_w: float  # in one sample, until it has been measured
    linearity: float  # relative error of a ratio, per neper of it
    cal_factors: tuple[tuple[float, float], ...] = ()  # (Hz, ratio), rising

    def cal_factor(self, frequency_hz: float) -> float | None:
        """None where the meter's own table is to be used."""
        if not self.cal_factors:
            return None
        return float(np.interp(frequency_hz, *np.transpose(self.cal_factors)))


@dataclass(frozen=True)
class Setup:
    sweeper_dbm: float
    port_w: float  # the power expected at test port 1
    multiplier: Multiplier | None
    reference: Reference | None
    reflectometer: Reflectometer | None
    sensors: Mapping[str, Sensor]  # by role, for the meters in use
    source_match: float  # rms magnitude
    flange: float  # rms reflection of one joint
    loads: float  # rms reflection of those on the part's unused ports
    repeatability: float  # relative, of one normalised power
    drift_per_s: float  # likewise
    settling_s: float
    noise_goal: float  # relative, of one reading
    least_averages: int
    most_averages: int
    ideal: bool = False  # a simulated bench without errors

    @property
    def factor(self) -> int:
        return self.multiplier.factor if self.multiplier else 1
