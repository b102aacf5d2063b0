"""Taking the sweeps: standards, then the part's connections, then the repeated sweeps.

Readings that show a wrong set-up are stored with their `fault`, and the run stops. A resumed
run passes over them and makes a new attempt at that connection, or at the whole calibration.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from instruments.roles import SweepSetup, Vna
from models.arrays import Real
from procedures.calibration import guided, plausibility
from procedures.calibration.terms import ErrorTerms
from procedures.calibration.validity import stamp
from procedures.connection import Connection
from procedures.errors import MeasurementError, PlanError
from procedures.routing import part_connection, repeat_steps, through_ports
from procedures.session import Sample, Session
from procedures.vector import screening
from procedures.vector.screening import Finding, Glance
from procedures.vector.segments import PARAMETERS, SWITCH_TERMS, Segment, split
from procedures.vector.setup import Setup

_GLANCE_POINTS = 48


@dataclass(frozen=True)
class Step:
    """One connection, swept over every segment."""

    name: str
    connection: Connection
    repeat: str = ""  # the label of a repeated sweep
    wait_s: float = 0.0


def part_steps(setup: Setup) -> list[Step]:
    """The connections that the job needs, then its repeated sweeps."""
    part, repeat = setup.job.part, setup.job.repeat
    pairs = setup.connections()
    through = through_ports(part)
    if repeat:  # last, so that the repeats need no further connection
        pairs = [*(pair for pair in pairs if set(pair) != set(through)), through]
    if setup.method == "onepath":
        pairs = [ports for pair in pairs for ports in dict.fromkeys((pair[::-1], pair))]
    steps = [Step("-".join(map(str, ("part", *p))), part_connection(p, part)) for p in pairs]
    for index, again in enumerate(repeat_steps(repeat, steps[-1].connection) if repeat else (), 1):
        steps.append(Step(f"repeat-{index}", again.connection, again.label, again.wait_s))
    return steps


def parameters(connection: Connection, method: str) -> tuple[str, ...]:
    if connection.test_port or len(connection.ports) == 1:
        return ("S22",) if connection.test_port == 2 else ("S11",)
    return ("S11", "S21") if method == "onepath" else tuple(PARAMETERS)


def configure(vna: Vna, segment: Segment, names: Sequence[str], setup: Setup) -> SweepSetup:
    """Set a sweep up, and refuse what the analyzer has made of it if that will not do."""
    own = setup.method == "instrument"
    found = vna.configure(segment.stimulus, names, corrected=own)
    segment.check_axis(found.frequency_hz)
    limit_dbm = setup.job.power_limit_dbm
    if limit_dbm is not None and found.stimulus.power_dbm > limit_dbm + 1e-6:
        raise PlanError(
            f"The analyzer set {found.stimulus.power_dbm:g} dBm, above the bench's power limit "
            f"of {limit_dbm:g} dBm. Ask for less power, or add an attenuator and raise the limit."
        )
    if own and found.correction == "off":
        start, stop = found.frequency_hz[[0, -1]] / 1e9
        raise MeasurementError(
            f"The analyzer's correction is off from {start:.6g} to {stop:.6g} GHz, and the plan "
            "relies on it (calibration: instrument). Calibrate the analyzer over that band or "
            "recall a calibration that covers it, or choose `calibration: trl`."
        )
    return found


class Acquisition:
    def __init__(self, setup: Setup, session: Session, vna: Vna) -> None:
        self._setup, self._session, self._vna = setup, session, vna
        self._guide = setup.job.part.guide
        self._segments = split(setup.job.sweep, vna.limits)
        self._configured: dict[tuple[Segment, tuple[str, ...]], SweepSetup] = {}  # one at most
        self._solved: ErrorTerms | None = None  # at the points glanced at
        self._done = self._total = 0

    def run(self) -> None:
        setup = self._setup
        standards = []
        if setup.saved is None:
            standards = guided.standards(setup.method, setup.lengths_m, self._vna.has_switch_terms)
        steps = part_steps(setup)
        self._total = (len(standards) + len(steps)) * len(self._segments)
        before = self._calibrate(standards) if standards else None
        for step in steps:
            for attempt in count(1):
                judge = partial(self._judge_part, before)
                if seen := self._sweep(step, attempt, {"repeat": step.repeat}, judge):
                    before = seen
                    break

    def _calibrate(self, standards: Sequence[Connection]) -> Glance:
        """Read every standard. Gives the last, which the part is to replace."""
        taken: list[Glance] = []
        attempt = 1
        while len(taken) < len(standards):
            connection = standards[len(taken)]
            step = Step(f"standard-{len(taken) + 1}-{connection.kind}", connection)
            judge = partial(self._judge_standard, taken, len(standards))
            if seen := self._sweep(step, attempt, {"standards": len(standards)}, judge):
                taken.append(seen)
            else:
                taken, attempt, self._done = [], attempt + 1, 0
        self._solved = guided.solve(self._setup.method, _standards(taken), self._guide)
        return taken[-1]

    def _judge_standard(self, taken: list[Glance], total: int, glances: list[Glance]) -> Finding:
        if len(glances) < len(self._segments):
            return Finding()
        latest = screening.merged(glances)
        readings = _standards([*taken, latest])
        fault = plausibility.latest_fault(readings, self._guide, latest.noise)
        if not fault and len(taken) + 1 == total:
            try:
                terms = guided.solve(self._setup.method, readings, self._guide)
                fault = plausibility.solution_fault(readings, terms)
            except MeasurementError:
                fault = "The readings of the standards have no solution."
        cure = "Check the standards, their flanges and the bench's `kit`, and calibrate again."
        return Finding(fault and f"{fault} {cure}")

    def _judge_part(self, before: Glance | None, glances: list[Glance]) -> Finding:
        seen, latest = screening.merged(glances), glances[-1]
        points = len(seen.frequency_hz)
        terms = self._terms(latest.frequency_hz, points - len(latest.frequency_hz))
        finding = screening.open_flanges(latest, terms, self._setup)
        if finding.fault or len(glances) < len(self._segments):
            return finding
        return screening.screen(seen, before, self._terms(seen.frequency_hz, 0), self._setup)

    def _terms(self, frequency_hz: Real, first: int) -> ErrorTerms | None:
        """The error terms at glanced points, which start at index `first` among all of those."""
        if self._solved is None:
            return self._setup.saved_terms(frequency_hz)
        return {name: term[first:][: len(frequency_hz)] for name, term in self._solved.items()}

    def _sweep(
        self,
        step: Step,
        attempt: int,
        labels: Mapping[str, Any],
        judge: Callable[[list[Glance]], Finding],
    ) -> Glance | None:
        """Take a step's segments. None if an earlier sitting stored this attempt as faulty."""
        glances: list[Glance] = []
        found_now: list[str] = []

        def read(segment: Segment) -> Sample:
            if not glances and step.wait_s:
                self._session.clock.sleep(step.wait_s)
            sample = self._read(step, segment)
            finding = judge([*glances, self._glance(step, sample)])
            found_now.append(finding.fault)
            notes = {name: text for name, text in asdict(finding).items() if text}
            own = {"step": step.name, "attempt": attempt, "segments": len(self._segments)}
            return replace(sample, settings={**sample.settings, **own, **labels, **notes})

        for index, segment in enumerate(self._segments, 1):
            key = step.name + (f"-try-{attempt}" if attempt > 1 else "")
            key += f"-segment-{index}" if len(self._segments) > 1 else ""
            prepare = partial(self._prepare, step, segment)
            sample = self._session.take(key, step.connection, partial(read, segment), prepare)
            if fault := sample.settings.get("fault"):
                if fault in found_now:
                    raise MeasurementError(fault)
                return None
            glances.append(self._glance(step, sample))
            self._session.progress(self._done + index, self._total)
        self._done += len(self._segments)
        return screening.merged(glances)

    def _glance(self, step: Step, sample: Sample) -> Glance:
        points = max(4, _GLANCE_POINTS // len(self._segments))
        noise, _ = self._setup.noise(sample.settings)
        return screening.glance(step.connection, sample, points, noise)

    def _prepare(self, step: Step, segment: Segment) -> None:
        """Set up afresh: the operator or a fault may have changed the analyzer."""
        self._configured.clear()
        self._set_up(step, segment)

    def _set_up(self, step: Step, segment: Segment) -> SweepSetup:
        wanted = segment, parameters(step.connection, self._setup.method)
        if wanted not in self._configured:
            self._configured.clear()
            self._configured[wanted] = configure(self._vna, *wanted, self._setup)
        return self._configured[wanted]

    def _read(self, step: Step, segment: Segment) -> Sample:
        setup, connection, found = self._setup, step.connection, self._set_up(step, segment)
        values = self._vna.sweep()
        if connection.kind == "thru" and setup.method == "trl" and self._vna.has_switch_terms:
            values |= dict(zip(SWITCH_TERMS, self._vna.switch_terms(), strict=True))
        settings = {**asdict(found.stimulus), "correction": found.correction, **segment.place()}
        if setup.saved:
            # In whole hours, so that a simulated run can be repeated exactly.
            settings["calibration_age_s"] = (max(setup.saved.age_s(), 0) // 3600 + 1) * 3600
        elif connection.kind != "part":
            settings |= stamp({"vna": self._vna})
        return Sample(found.frequency_hz, values, settings)


def _standards(glances: Sequence[Glance]) -> guided.Standards:
    switch = glances[0].switch_terms
    return guided.Standards(
        glances[0].frequency_hz,
        {seen.connection: seen.raw for seen in glances},
        (switch[0], switch[1]) if np.isfinite(switch).any() else None,
    )
