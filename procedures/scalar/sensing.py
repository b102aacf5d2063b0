"""Reading one sensor: its noise in the dark, and as much averaging as a level needs."""

import math
from dataclasses import dataclass

import numpy as np

from instruments.errors import TransientError
from instruments.roles import Meter
from models.arrays import Real
from procedures.scalar.setup import Sensor, Setup

DARK_READINGS = 32  # they give the noise to 13 %
ZERO_TO_NOISE = 0.25  # zero set and drift, against the noise of one sample
LARGE_STEP = 5.0  # after such a change in power, a meter's first reading may lag
MASKED = 0.2  # noise this far below a systematic error adds 2 % to it


@dataclass(frozen=True)
class Floor:
    """What a sensor indicates without a signal, as standard deviations in watts."""

    noise_w: float  # of one sample
    zero_w: float  # which no averaging removes


def stated_floor(sensor: Sensor) -> Floor:
    return Floor(sensor.noise_w, ZERO_TO_NOISE * sensor.noise_w)


def measured_floor(dark_w: Real, sensor: Sensor) -> Floor:
    """From readings with RF off; the stated one if the meter gives no numbers down there."""
    if not np.isfinite(dark_w).all() or np.ptp(dark_w) == 0:
        return stated_floor(sensor)
    noise_w = float(np.std(dark_w, ddof=1))
    offset_w, zero_w = abs(float(np.mean(dark_w))), ZERO_TO_NOISE * noise_w
    plausible_w = 3 * math.hypot(zero_w, noise_w / math.sqrt(len(dark_w)))
    return Floor(noise_w, offset_w if offset_w > plausible_w else zero_w)


@dataclass(frozen=True)
class Averaging:
    """How many samples a level needs."""

    noise_w: float
    goal: float  # relative noise
    least: int
    most: int
    leak_w: float = 0.0  # a wave that adds to the signal anyway, and masks some noise

    def needed(self, watts: float) -> int:
        watts = max(watts, 0.0)
        blur_w = self.leak_w + math.sqrt(2 * watts * self.leak_w)
        allowed_w = max(self.goal * watts, MASKED * blur_w, self.noise_w / math.sqrt(self.most))
        return max(self.least, min(math.ceil((self.noise_w / allowed_w) ** 2), self.most))


def averaging(setup: Setup, floor: Floor, *, reflected: bool = False) -> Averaging:
    """A `reflected` wave need not be read much finer than the reflectometer's own leak."""
    coupler = setup.reflectometer
    leak = coupler.leak if reflected and coupler else 0.0
    counts = setup.least_averages, setup.most_averages
    return Averaging(floor.noise_w, setup.noise_goal, *counts, leak * setup.port_w)


@dataclass(frozen=True)
class Channel:
    role: str
    meter: Meter
    sensor: Sensor
    averaging: Averaging

    def once(self, frequency_hz: float, averages: int) -> float:
        """Watts; NaN if the meter says only that the power is under its range."""
        reading = self.meter.read(frequency_hz, averages, self.sensor.cal_factor(frequency_hz))
        where = f"The {self.role} ({self.meter.identity.model}) at {frequency_hz / 1e9:.7g} GHz"
        if reading.condition == "over_range":
            raise TransientError(
                f"{where} is over its range. Lower the power, or put a pad before the sensor."
            )
        if reading.condition == "ok" and not math.isfinite(reading.watts):
            raise TransientError(f"{where} gave no number. Check the sensor and its cable.")
        return reading.watts

    def level(self, frequency_hz: float, previous_w: float) -> tuple[float, int]:
        """The mean power and its number of samples. Strong signals take a single reading."""
        count = self._batch(0, self.averaging.least)
        watts = self.once(frequency_hz, count)
        if self._stepped(previous_w, watts):
            watts = self.once(frequency_hz, count)
        while not math.isnan(watts) and count < (needed := self.averaging.needed(watts)):
            more = self._batch(count, needed)
            watts += (self.once(frequency_hz, more) - watts) * more / (count + more)
            count += more
        return watts, count

    def _batch(self, count: int, needed: int) -> int:
        """A power of two, which every meter takes as it is. A little too much saves a reading."""
        batch = 1 << (needed - count - 1).bit_length()
        if count + batch > min(1.25 * needed, self.averaging.most):
            batch = 1 << ((needed - count).bit_length() - 1)
        return min(batch, 1 << (self.meter.max_averages.bit_length() - 1))

    def _stepped(self, previous_w: float, watts: float) -> bool:
        floor_w = 3 * self.averaging.noise_w
        low, high = sorted(w if w > floor_w else floor_w for w in (previous_w, watts))
        return high > LARGE_STEP * low
