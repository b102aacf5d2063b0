"""A network analyzer, whatever its language: stimulus, correction, sweeps and trace memory."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from hil.errors import InputError
from hil.sim.instrument import INFINITY, NOT_A_NUMBER, Instrument, Refusal, Rig
from hil.sim.profile import Profile
from models.arrays import Complex, Real

S_PARAMETERS = {"S11": (0, 0), "S21": (1, 0), "S12": (0, 1), "S22": (1, 1)}
FORWARD_SWITCH_TERM = "a2/b2"  # with port 1 driven
REVERSE_SWITCH_TERM = "a1/b1"  # with port 2 driven

_AXIS = ("start", "stop", "points", "sweep_type", "cw_frequency")
_STIMULUS = (*_AXIS, "bandwidth", "power", "correction")

Traces = dict[str, Complex]


class Analyzer(Instrument):
    """Trace memory changes only when a sweep passes over it."""

    kind = "analyzer"
    own_faults = (
        "truncated_block",
        "garbled_block",
        "fragmented_block",
        "overload",
        "correction_off",
    )
    trigger_settings: ClassVar[tuple[str, ...]] = ()  # those that `free_running` depends on

    def __init__(self, profile: Profile, role: str, rig: Rig) -> None:
        super().__init__(profile, role, rig)
        if rig.analyzer is None:
            raise InputError(f"{profile.name} is a network analyzer. Give it the role 'vna'.")
        self.physics = rig.analyzer
        self.calibration: dict[str, Any] | None = None  # the settings it was made with
        self.sweeps = 0  # triggered so far
        self._memory: Traces = {}
        self._averaged = 0  # sweeps in the running average
        self._incoming: Traces = {}
        self._started_s = 0.0
        self._restart: Callable[[], None] = lambda: None
        self._unchanged_since_s = 0.0
        self.world.before_rewiring.append(lambda _: self.catch_up())

    # What a family supplies

    @property
    def free_running(self) -> bool:
        raise NotImplementedError

    def parameters(self) -> set[str]:
        """What its traces show."""
        raise NotImplementedError

    def averages_per_point(self) -> int:
        return 1

    # Stimulus and correction

    @property
    def rf_on(self) -> bool:
        return bool(self["output"])

    @property
    def corrected(self) -> bool:
        """On some families the switch stays on where no calibration applies."""
        return bool(self["correction"]) and self._within_calibration()

    @property
    def calibration_changes(self) -> set[str]:
        """The settings that are no longer as they were at the calibration."""
        return {name for name, value in (self.calibration or {}).items() if self[name] != value}

    def can_sweep(self, start_hz: float, stop_hz: float, points: int) -> bool:
        (low, high), (fewest, most) = self.limits("start"), self.limits("points")
        counts = self.profile.definition["properties"]["points"].get("steps", [str(points)])
        in_range = low <= start_hz <= stop_hz <= high and fewest <= points <= most
        return in_range and str(points) in counts

    def calibrate(self, start_hz: float, stop_hz: float, points: int) -> None:
        """Be as an operator leaves it after calibrating on a grid."""
        if self.calibration is None:
            self["correction"] = 1
            self.calibration = {name: self[name] for name in _STIMULUS if self.has(name)}
        grid = {"start": round(start_hz), "stop": round(stop_hz), "points": points}
        for name, value in grid.items():
            self[name] = self.calibration[name] = value
        self._memory = {}

    def frequencies(self) -> Real:
        start, stop, points = self["start"], self["stop"], self["points"]
        if self["sweep_type"] == "LINear":
            return np.linspace(start, stop, points)
        if self["sweep_type"] == "LOGarithmic":
            return np.geomspace(start, stop, points)
        return np.full(points, self["cw_frequency"])

    def put(self, name: str, value: Any) -> None:
        if name in self.trigger_settings:
            self.catch_up()
            self._unchanged_since_s = self.world.clock.now()
        guarded = not self.habit("correction_stays_on")
        if name == "correction" and value and guarded and not self._within_calibration():
            raise Refusal(-221, "no calibration covers this sweep")
        before = self[name]
        super().put(name, value)
        if name in ("start", "stop"):
            self._keep_in_order(name)
            if guarded and not self._within_calibration():
                self["correction"] = 0
        if self[name] == before:
            return
        if name in (*_STIMULUS, "averaging", "average_count"):
            self.restart_average()
        if name == "points" or (name in _STIMULUS and self.habit("forgets_on_change")):
            self._memory = {}
        if name in (*_STIMULUS, "output"):
            self._unchanged_since_s = self.world.clock.now()
            if self.sweeping:
                self._restart()

    def put_span(self, centre_hz: float, span_hz: float) -> None:
        low, high = self.limits("start")
        centre_hz = min(max(centre_hz, low), high)
        half = max(min(span_hz / 2, centre_hz - low, high - centre_hz), 0.0)
        self.put("start", centre_hz - half)
        self.put("stop", centre_hz + half)

    @property
    def centre_hz(self) -> float:
        return (self["start"] + self["stop"]) / 2

    @property
    def span_hz(self) -> float:
        return self["stop"] - self["start"]

    def _keep_in_order(self, moved: str) -> None:
        """One end of the sweep pushes the other before it."""
        gap = float(self.behaviour.get("least_span_hz", 0))
        if self.span_hz < gap:
            low, high = self.limits("start")
            start = self["start"] if moved == "start" else self["stop"] - gap
            self["start"] = min(max(start, low), high - gap)
            self["stop"] = self["start"] + gap

    def _within_calibration(self) -> bool:
        made = self.calibration
        return bool(made and made["start"] <= self["start"] and self["stop"] <= made["stop"])

    def preset(self) -> None:
        super().preset()
        self.calibration = None
        self._memory = {}
        self._unchanged_since_s = self.world.clock.now()
        self.restart_average()

    # Sweeping

    @property
    def sweeping(self) -> bool:
        """Whether a triggered sweep is under way."""
        return self.busy and math.isfinite(self.done_at_s)

    def sweep_time_s(self) -> float:
        """Of one pass, with one port driven."""
        per_point = 1 / self["bandwidth"] + self.figure("point_overhead_s")
        fastest = self["points"] * per_point * self.averages_per_point()
        return fastest if self["sweep_time_auto"] else max(fastest, self["sweep_time"])

    def cycle_time_s(self) -> float:
        """Of one sweep of every trace."""
        driven = {name in ("S11", "S21", FORWARD_SWITCH_TERM) for name in self._measured()}
        return max(len(driven), 1) * (self.sweep_time_s() + self.figure("retrace_s"))

    def restart_average(self) -> None:
        self._averaged = 0

    def trigger(
        self, count: int = 1, then: Callable[[], None] = lambda: None, *, awaited: bool = True
    ) -> None:
        """Start `count` sweeps of what is connected now."""
        if self.corrected and self.strikes("correction_off"):
            self.lose_correction()
        self.sweeps += 1
        self._started_s = self.world.clock.now()
        self._incoming = self._sweep(count)
        if rng := self.strikes("overload"):
            first = int(rng.integers(self["points"]))
            value = rng.choice([INFINITY, -INFINITY, NOT_A_NUMBER])
            for trace in self._incoming.values():
                trace[first : first + 3] = complex(value, value)

        def finish() -> None:
            self._store(self._incoming, count)
            then()

        self._restart = lambda: self.trigger(count, then, awaited=awaited)
        self.begin(count * self.cycle_time_s(), finish, awaited=awaited)

    def lose_correction(self) -> None:
        self["correction"] = 0
        self.restart_average()

    def catch_up(self) -> None:
        """Take in the sweeps that a free-running analyzer has finished since anything changed."""
        if self.free_running and not self.busy:
            now = self.world.clock.now()
            since = max(self._unchanged_since_s, self.world.connected_at_s)
            if (count := int((now - since) / self.cycle_time_s())) > 0:
                self._store(self._sweep(count), count)
                self._unchanged_since_s = now

    def trace(self, parameter: str) -> Complex:
        """What memory holds now: in mid-sweep, new points and then old ones."""
        self.catch_up()
        held = self._memory.get(parameter)
        if held is None:
            blank = self.figure("unmeasured")
            held = np.full(self["points"], complex(blank, blank))
        if not self.sweeping or parameter not in self._incoming:
            return held
        done = (self.world.clock.now() - self._started_s) / (self.done_at_s - self._started_s)
        reached = int(max(done, 0.0) * len(held))
        return np.concatenate([self._incoming[parameter][:reached], held[reached:]])

    def _measured(self) -> set[str]:
        """Two-port correction needs all four parameters, whichever are shown."""
        return self.parameters() | (set(S_PARAMETERS) if self.corrected else set())

    def _average_length(self) -> int:
        by_sweep = self["averaging"] and self.averages_per_point() == 1
        return self["average_count"] if by_sweep else 1

    def _store(self, traces: Traces, count: int) -> None:
        self._memory = traces
        self._averaged = min(self._averaged + count, self._average_length())

    def _sweep(self, count: int) -> Traces:
        """Memory after `count` more sweeps. An average that was not restarted keeps its past."""
        length, past = self._average_length(), self._averaged
        fresh = self._measure(min(count, length) * self.averages_per_point())
        kept = past / min(past + count, length) * (1 - 1 / length) ** max(past + count - length, 0)
        for name in fresh.keys() & self._memory.keys() if kept else ():
            fresh[name] = kept * self._memory[name] + (1 - kept) * fresh[name]
        return fresh

    def _measure(self, averages: int) -> Traces:
        frequency_hz, wanted = self.frequencies(), self._measured()
        conditions = {
            "power_dbm": self["power"],
            "if_bandwidth_hz": self["bandwidth"],
            "rf_on": self.rf_on,
            "averages": averages,
        }
        traces = {}
        if wanted & S_PARAMETERS.keys():
            s = self.physics.sweep(frequency_hz, corrected=self.corrected, **conditions)
            traces = {name: s[:, row, column] for name, (row, column) in S_PARAMETERS.items()}
        if wanted - S_PARAMETERS.keys():
            terms = self.physics.switch_terms(frequency_hz, **conditions)
            traces[FORWARD_SWITCH_TERM], traces[REVERSE_SWITCH_TERM] = terms
        blank = complex(NOT_A_NUMBER, NOT_A_NUMBER)
        return {name: np.where(np.isfinite(traces[name]), traces[name], blank) for name in wanted}


def interleaved(trace: Complex) -> Real:
    """Real and imaginary parts, point by point."""
    return np.ascontiguousarray(trace).view(np.float64)


def decibels(trace: Complex) -> Real:
    return 20 * np.log10(np.maximum(np.abs(trace), 1e-10))
