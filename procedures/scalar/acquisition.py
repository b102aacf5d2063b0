"""Taking a scalar bench's readings: the noise, then for each connection a spot check and a sweep.

Every decision rests on stored samples alone, so a resumed run goes the way of an unbroken one.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from instruments.roles import Instrument
from procedures.calibration.validity import stamp
from procedures.connection import Connection
from procedures.errors import MeasurementError
from procedures.network import Path
from procedures.scalar import screening
from procedures.scalar.levels import Levels, floors, sample_levels
from procedures.scalar.normalisation import saved_levels
from procedures.scalar.rig import Rig
from procedures.scalar.scheme import DARK_KEY, Scheme, chunk_key, spot_key
from procedures.scalar.screening import Doubt
from procedures.scalar.sensing import Channel, averaging
from procedures.scalar.steps import Step, through_path
from procedures.session import Sample, Session

CHUNK_S = 1.0  # a crash loses this much, or one point if that takes longer


class Acquisition:
    def __init__(
        self, scheme: Scheme, session: Session, instruments: Mapping[str, Instrument]
    ) -> None:
        self._scheme = scheme
        self._session = session
        self._instruments = instruments
        self._rig = Rig(scheme.setup, instruments, session.clock, scheme.job.power_limit_dbm)
        self._prepare = partial(self._rig.prepare, *scheme.frequency_hz[[0, -1]].tolist())
        self._spot_hz = scheme.frequency_hz[screening.spot_indices(len(scheme.frequency_hz))]
        self._floors = floors(None, scheme.setup)
        self._standards: dict[str, Levels] = {}  # at the spot frequencies
        if scheme.saved:
            for name in scheme.standards:
                self._standards[name] = saved_levels(scheme.saved, name, self._spot_hz, 0.0)

    def run(self) -> None:
        steps = self._scheme.steps
        dark = self._session.take(DARK_KEY, steps[0].connection, self._read_dark, self._prepare)
        self._floors = floors(dark, self._scheme.setup)
        connection, last = steps[0].connection, None
        for number, step in enumerate(steps):
            if not number or step.connection != steps[number - 1].connection:
                connection, last = self._spot_check(step)
            last = self._sweep(number, step, connection, last)

    def _read_dark(self) -> Sample:
        saved = self._scheme.saved
        sample = self._rig.dark(float(self._scheme.frequency_hz[0]))
        origin = {"saved_age_s": max(saved.age_s(), 0.0)} if saved else stamp(self._instruments)
        return replace(sample, settings={**sample.settings, **origin})

    def _channels(self, step: Step) -> list[Channel]:
        setup = self._scheme.setup
        reflected = {role: path == step.reflection for path, role in step.meters(setup).items()}
        if setup.reference:
            reflected[setup.reference.meter] = False
        return [
            self._rig.channel(role, averaging(setup, self._floors[role], reflected=is_reflected))
            for role, is_reflected in reflected.items()
        ]

    def _spot_check(self, step: Step) -> tuple[Connection, Sample]:
        """Find a missed connection before the long sweep, and have it made once more."""
        take, connection = self._session.take, step.connection
        read = partial(self._read_spots, step)

        def read_or_stop() -> Sample:
            sample = read()
            if (doubt := self._doubt(step, sample, part_seen=part_seen)) and doubt.cure:
                raise MeasurementError(f"{doubt.finding} {doubt.cure}")
            return sample

        sample = take(spot_key(step), connection, read, self._prepare)
        if first := self._doubt(step, sample):
            self._session.warn(f"{first.finding} The connection was asked for a second time.")
            part_seen = self._part_reflects(step)
            prompt = f"That did not look connected. Do it again: {connection.prompt}"
            connection = replace(connection, prompt=prompt, stays_mated=False)
            sample = take(spot_key(step, again=True), connection, read_or_stop, self._prepare)
            if second := self._doubt(step, sample):
                self._session.warn(
                    f"{second.finding} It did so twice, and is taken to be true of the part. "
                    "If the part was not connected, discard this run."
                )
        if step.is_standard:
            (self._standards[step.name],) = self._levels(step, sample).values()
        return connection, sample

    def _read_spots(self, step: Step) -> Sample:
        return self._rig.points(self._spot_hz, self._channels(step), None)

    def _part_reflects(self, step: Step) -> bool:
        """Where the through path is dark, look at the input's reflection: a pad or a stop band
        shows there."""
        scheme = self._scheme
        through = through_path(scheme.job)
        own = through[1], through[1]
        look = next((s for s in scheme.steps if s.reflection == own and not s.is_standard), None)
        if look is None or step.is_standard or step.transmission != through:
            return False
        key, read = f"{step.name} flange check", partial(self._read_spots, look)
        sample = self._session.take(key, look.connection, read, self._prepare)
        reflected, thru = self._levels(look, sample)[own], self._standards["thru"]
        return screening.shows_a_part(reflected, thru, scheme.setup, scheme.job.part.guide)

    def _levels(self, step: Step, sample: Sample) -> dict[Path, Levels]:
        setup = self._scheme.setup
        return {
            path: sample_levels(sample, role, setup, self._floors)
            for path, role in step.meters(setup).items()
        }

    def _doubt(self, step: Step, sample: Sample, *, part_seen: bool = False) -> Doubt | None:
        path, spots = next(iter(self._levels(step, sample).items()))
        if doubt := screening.doubt_reference(spots):
            return doubt
        if step.name == "thru":
            return screening.doubt_thru(spots)
        if step.name == "short":
            return screening.doubt_short(spots, self._standards.get("thru"), self._scheme.setup)
        if step.transmission:
            vital = path == through_path(self._scheme.job) and not part_seen
            return screening.doubt_transmission(spots, self._standards["thru"], path, vital=vital)
        if step.connection.stays_mated:
            return None
        short, attended = self._standards["short"], self._session.attended
        return screening.doubt_reflection(spots, short, path, attended=attended)

    def _sweep(
        self, number: int, step: Step, connection: Connection, last: Sample | None
    ) -> Sample | None:
        frequency_hz, channels, done = self._scheme.frequency_hz, self._channels(step), 0

        def read() -> Sample:
            if not done and step.wait_s:
                self._session.clock.sleep(step.wait_s)
            return self._rig.points(frequency_hz[done:], channels, last, for_s=CHUNK_S)

        while done < len(frequency_hz):
            last = self._session.take(chunk_key(step, done), connection, read, self._prepare)
            done += len(last.frequency_hz)
            self._session.progress(number + done / len(frequency_hz), len(self._scheme.steps))
        return last
