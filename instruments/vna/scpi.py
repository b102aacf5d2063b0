"""The sequence that all SCPI analyzers follow, on channel 1. A family fills in its commands."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from instruments.driver import digits, spelled
from instruments.errors import InstrumentError
from instruments.roles import Correction, Identity, Limits, Stimulus, SweepSetup
from instruments.scpi import ScpiSource, same
from instruments.vna.base import Axis, Trace, VnaDriver

if TYPE_CHECKING:
    from instruments.transport import Transport

START, STOP, POINTS = "SENS1:FREQ:STAR", "SENS1:FREQ:STOP", "SENS1:SWE:POIN"
POWER, AVERAGING, AVERAGES = "SOUR1:POW", "SENS1:AVER", "SENS1:AVER:COUN"
SWEEP_TYPE, CORRECTION = "SENS1:SWE:TYPE", "SENS1:CORR:STAT"


class ScpiVna(ScpiSource, VnaDriver):
    bandwidth: ClassVar[str] = "SENS1:BWID"
    binary_format: ClassVar[str] = "FORM REAL,64"
    axis_query: ClassVar[str]
    data_query: ClassVar[str]
    sweep_time_query: ClassVar[str | None] = "SENS1:SWE:TIME?"
    trigger_headers: ClassVar[tuple[str, ...]]  # what `arm` changes, in the order to restore it
    switch_term_parameters: ClassVar[tuple[str, ...]] = ()  # forward and reverse

    def __init__(self, transport: "Transport", identity: Identity) -> None:
        super().__init__(transport, identity)
        self.has_switch_terms = bool(self.switch_term_parameters)
        self.limits = self.read_limits()
        required = self.required_settings()
        headers = [*self._stimulus_headers(), SWEEP_TYPE, CORRECTION]
        headers += [*required, *self.trigger_headers]
        replies = self.ask_optional(*(f"{header}?" for header in headers))
        self.found = {h: reply for h, reply in zip(headers, replies, strict=True) if reply}
        for header, value in required.items():
            if same(self.found.get(header, value), value):
                self.found.pop(header, None)
        self._overrides = {h: value for h, value in required.items() if h in self.found}
        self._correction_on = self._found_correction = same(self.found.pop(CORRECTION, "0"), "1")
        if self._found_correction:
            start, stop, points = (self._found(header) for header in (START, STOP, POINTS))
            self.calibrated = (start, stop, round(points))
        self._stop_hz = self._found(STOP)
        self._correction_suspended = False  # it is off because of this driver

    @abstractmethod
    def read_limits(self) -> Limits: ...

    def required_settings(self) -> dict[str, str]:
        """Values by header, to be set on the models that have the header.

        They must keep other channels from sweeping: RF would go on for those too, at the last
        user's level.
        """
        return {}

    @abstractmethod
    def define_traces(self, parameters: Sequence[str]) -> None:
        """Add a trace for each parameter, and remove the others that this driver added."""

    @abstractmethod
    def select(self, parameter: str) -> str:
        """The command that makes that trace the active one."""

    @abstractmethod
    def arm(self, averages: int) -> None:
        """Stop sweeping, and make one trigger run all the averages."""

    @abstractmethod
    def run_sweep(self, limit_s: float, least_s: float) -> None:
        """Trigger, and poll until the end: behind a pending *OPC? RF could not be switched off."""

    def set_up(self, stimulus: Stimulus, corrected: bool) -> SweepSetup:
        self.arm(stimulus.averages)
        self.send(*(f"{header} {value}" for header, value in self._overrides.items()))
        self.define_traces(self.parameters)
        self.set_format()
        if SWEEP_TYPE in self.found:
            self.send(f"{SWEEP_TYPE} LIN")
        self._set_span(digits(stimulus.start_hz), digits(stimulus.stop_hz))
        self.send(
            f"{POINTS} {stimulus.points:d}",
            f"{self.bandwidth} {digits(stimulus.if_bandwidth_hz)}",
            f"{POWER} {digits(stimulus.power_dbm)}",
            f"{AVERAGES} {stimulus.averages:d}",
            f"{AVERAGING} {'ON' if stimulus.averages > 1 else 'OFF'}",
        )
        self._set_correction(corrected, stimulus)
        timing = [self.sweep_time_query] if self.sweep_time_query else []
        units = [*self._stimulus_queries(), f"{CORRECTION}?", *timing]
        replies, errors = self.ask(*units)
        numbers = [self.number(unit, reply) for unit, reply in zip(units, replies, strict=True)]
        got = _stimulus(numbers[:7])
        self._stop_hz, self._correction_on = got.stop_hz, bool(numbers[7])
        self.confirm(stimulus, got, errors)
        correction = self.read_correction(got) if self._correction_on else "off"
        axis = self.checked_axis(self.read_numbers(self.axis_query, got.points), got)
        return SweepSetup(got, axis, correction, numbers[8] if timing else None)

    def read_sweep(self) -> dict[str, Trace]:
        return self._acquire(self.parameters)

    def switch_terms(self) -> tuple[Trace, Trace]:
        if not self.has_switch_terms:
            return super().switch_terms()
        self.define_traces([*self.parameters, *self.switch_term_parameters])
        forward, reverse = self._acquire(self.switch_term_parameters).values()
        self.define_traces(self.parameters)
        self.refuse_new_gaps([forward, reverse], self.gaps)
        return forward, reverse

    def hand_back(self) -> None:
        if not self.touched:
            return
        found = dict(self.found)
        self.define_traces(())
        self._set_span(found.pop(START), found.pop(STOP))
        self.send(*(f"{header} {value}" for header, value in found.items()))
        (state,), errors = self.ask(f"{CORRECTION}?")
        if self._found_correction and not same(state, "1"):
            self.send(f"{CORRECTION} ON")
            errors += self.drain_errors()
        self.raise_for(errors, "while its settings were put back")

    def set_format(self) -> None:
        self.send(self.binary_format, "FORM:BORD SWAP")

    def read_numbers(self, query: str, count: int) -> Axis:
        return np.frombuffer(self.transport.query_block(query, 8 * count), "<f8").copy()

    def read_correction(self, got: Stimulus) -> Correction:
        """The state of this driver's traces, given that the channel says "on".

        It says so if any trace is corrected, and on some models even beyond the calibrated span.
        """
        span = self.calibrated_span()
        if span and not self.is_calibrated_over(got):
            shown = " to ".join(spelled(hz, "Hz") for hz in span)
            raise self.transport.fault(
                f"it showed {shown}, and beyond that its correction may be extrapolated. "
                "Calibrate it over the plan's sweep, or recall a calibration that covers it.",
                InstrumentError,
            )
        return self.correction_state(True, got)

    def wait_for_sweep(
        self, query: str, is_done: Callable[[str], bool], limit_s: float, least_s: float
    ) -> None:
        """Poll. An analyzer may also hold the first reply back until the sweep has ended."""

        def done() -> bool:
            return is_done(self.transport.query(query, wait_s=limit_s))

        self.transport.poll(done, "the sweep", limit_s=limit_s, least_s=least_s)

    def run_until_complete(self, trigger: str, limit_s: float, least_s: float) -> None:
        """Send an overlapped trigger, and poll the event status register for its end."""
        self.transport.query("*ESR?")  # reading clears it
        self.send(trigger, "*OPC")

        def is_complete(reply: str) -> bool:
            return bool(int(self.number("*ESR?", reply)) & 1)

        self.wait_for_sweep("*ESR?", is_complete, limit_s, least_s)

    def _acquire(self, parameters: Sequence[str]) -> dict[str, Trace]:
        setup = self.setup
        averages, points = setup.stimulus.averages, setup.stimulus.points
        pass_s = setup.sweep_time_s or points / setup.stimulus.if_bandwidth_hz
        self.run_sweep(self.sweep_limit_s(pass_s, averages), averages * pass_s)
        traces = {}
        for parameter in parameters:
            self.send(self.select(parameter))
            traces[parameter] = self.trace(self.read_numbers(self.data_query, 2 * points))
        self._confirm_undisturbed()
        return traces

    def _confirm_undisturbed(self) -> None:
        units = [*self._stimulus_queries(), f"{CORRECTION}?", f"{self.output}?"]
        replies = self.ask_checked(*units, during="during the sweep")
        numbers = [self.number(unit, reply) for unit, reply in zip(units, replies, strict=True)]
        if bool(numbers[7]) != self._correction_on:
            raise self.changed_meanwhile("error correction")
        if _stimulus(numbers[:7]) != self.setup.stimulus:
            raise self.changed_meanwhile("sweep settings")
        if self.rf_is_on and not numbers[8]:
            raise self.changed_meanwhile("RF output")

    def _set_span(self, start: str, stop: str) -> None:
        """In the order that never has start above stop, which would drag the other along."""
        commands = [f"{START} {start}", f"{STOP} {stop}"]
        self.send(*(commands[::-1] if float(start) >= self._stop_hz else commands))
        self._stop_hz = float(stop)

    def _set_correction(self, corrected: bool, stimulus: Stimulus) -> None:
        if not corrected:
            self.send(f"{CORRECTION} OFF")
        if not (corrected and self.is_calibrated_over(stimulus)):
            self._correction_suspended = True
        elif self._correction_suspended:
            self.send(f"{CORRECTION} ON")

    def _found(self, header: str) -> float:
        return self.number(f"{header}?", self.found.get(header, ""))

    def _stimulus_headers(self) -> list[str]:
        return [START, STOP, POINTS, self.bandwidth, POWER, AVERAGES, AVERAGING]

    def _stimulus_queries(self) -> list[str]:
        return [f"{header}?" for header in self._stimulus_headers()]


def _stimulus(numbers: Sequence[float]) -> Stimulus:
    start, stop, points, bandwidth, power, averages, averaging = numbers
    return Stimulus(
        start, stop, round(points), bandwidth, power, round(averages) if averaging else 1
    )
