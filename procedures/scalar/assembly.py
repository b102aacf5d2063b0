"""From a scalar bench's stored readings to a network, with what there is to warn of."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from procedures.measurement import Calibration, Measurement
from procedures.network import Network, Path, path_name
from procedures.scalar import screening
from procedures.scalar.levels import Levels, floors, sample_levels, sweep_levels
from procedures.scalar.normalisation import Normalised, as_calibration, normalised, saved_levels
from procedures.scalar.scheme import DARK_KEY, Scheme, chunk_key, spot_key
from procedures.scalar.steps import Step, standard_of
from procedures.scalar.uncertainty import budgets, magnitude
from procedures.session import Reading


def part_steps(scheme: Scheme) -> dict[Path, Step]:
    """The sweep that gives each path of the network: the first to read it."""
    steps = [step for step in reversed(scheme.steps) if not step.is_standard]
    return {path: step for step in steps for path in step.meters(scheme.setup)}


def network_of(readings: Mapping[Path, Normalised], scheme: Scheme) -> Network:
    job, frequency_hz = scheme.job, scheme.frequency_hz
    ports = max(job.part.port_count, *(max(path) for path in readings))
    s = np.full((len(frequency_hz), ports, ports), np.nan, dtype=complex)
    for (out, into), reading in readings.items():
        s[:, out - 1, into - 1] = magnitude(reading)
    connected = {path: step.connection.ports for path, step in part_steps(scheme).items()}
    bands = tuple((band.start_hz, band.stop_hz) for band in job.sweep.bands)
    return Network(
        frequency_hz,
        s,
        magnitude_only=True,
        uncertainty=budgets(readings, connected, job.part, scheme.setup),
        bands=bands if len(bands) > 1 else (),
    )


class Assembly:
    def __init__(self, scheme: Scheme, readings: Sequence[Reading]) -> None:
        self._scheme = scheme
        self._stored = {reading.key: reading for reading in readings}
        dark = self._stored[DARK_KEY].sample if DARK_KEY in self._stored else None
        self._origin = dark.settings if dark else {}
        self._floors = floors(dark, scheme.setup)
        self._warnings: list[str] = []
        self._sweeps = {step.name: self._read(step) for step in scheme.steps}
        self._void_blind_reflections()
        self._allow_for_drift()
        self._standards = {name: self._standard(name) for name in scheme.standards}

    def measurement(self) -> Measurement:
        scheme = self._scheme
        main = {path: self._normalised(step, path) for path, step in part_steps(scheme).items()}
        network = network_of(main, scheme)
        doubts = (*self._weak(), *self._unchanged(), *self._opened(network), *_gains(network))
        warnings = (*self._warnings, *doubts)
        return Measurement(network, self._repeats(main), self._calibration(), warnings)

    def _chunks(self, step: Step) -> list[Reading]:
        chunks, done = [], 0
        while chunk := self._stored.get(chunk_key(step, done)):
            chunks.append(chunk)
            done += len(chunk.sample.frequency_hz)
        return chunks

    def _spots(self, step: Step) -> Reading | None:
        return self._stored.get(spot_key(step, again=True)) or self._stored.get(spot_key(step))

    def _read(self, step: Step) -> dict[Path, Levels]:
        """A step's levels, without those that its spot check contradicts."""
        setup, frequency_hz = self._scheme.setup, self._scheme.frequency_hz
        chunks, sweeps = self._chunks(step), {}
        spots = self._spots(step)
        for path, role in step.meters(setup).items():
            sweeps[path] = levels = sweep_levels(
                chunks, len(frequency_hz), role, setup, self._floors
            )
            if spots is None:
                continue
            coupler = setup.reflectometer if path == step.reflection else None
            earlier = sample_levels(spots.sample, role, setup, self._floors)
            lost = screening.disturbed(levels, earlier, coupler.leak if coupler else 0.0)
            if lost.any():
                sweeps[path] = replace(levels, ratio=np.where(lost, np.nan, levels.ratio))
                low, high = frequency_hz[lost][[0, -1]] / 1e9
                self._warnings.append(
                    f"The level changed during the sweep '{step.name}', so {lost.sum()} points "
                    f"from {low:.7g} to {high:.7g} GHz are not measured. Check the flanges, the "
                    "sensor's cable and the source, and measure again."
                )
        return sweeps

    def _void_blind_reflections(self) -> None:
        """A sensor that missed the short at first has missed the reflection before it too,
        which would pass for a perfect match."""
        steps, setup = self._scheme.steps, self._scheme.setup
        for step, short in pairwise(steps):
            spots = self._stored.get(spot_key(short)) if short.name == "short" else None
            if spots and (path := step.reflection):
                role, sweep = step.meters(setup)[path], self._sweeps[step.name]
                if not sample_levels(spots.sample, role, setup, self._floors).usable().any():
                    sweep[path] = replace(sweep[path], ratio=sweep[path].ratio * np.nan)
                    self._warnings.append(
                        f"{step.name} is not measured: just after it, the reflectometer's sensor "
                        "was found to see nothing. Measure again."
                    )

    def _allow_for_drift(self) -> None:
        """A source that moves while a standard is swept goes on moving until the part is."""
        setup, rate = self._scheme.setup, 0.0
        for step in self._scheme.steps:
            if step.is_standard and not setup.ideal and (spots := self._spots(step)):
                ((path, role),) = step.meters(setup).items()
                earlier = sample_levels(spots.sample, role, setup, self._floors)
                sweep = self._sweeps[step.name][path]
                rate = max(rate, screening.drift_per_s(sweep, earlier, spots.time_s, setup))
        if rate:
            self._scheme = replace(self._scheme, setup=replace(setup, drift_per_s=rate))
            self._warnings.append(
                f"The level drifts by {10 / np.log(10) * rate * 3600:.2g} dB an hour, more than "
                "the bench file allows for, so the uncertainty is enlarged. Let the bench warm up"
                f"{'' if setup.reference else ', or add a reference meter'}."
            )

    def _standard(self, name: str) -> Levels:
        if saved := self._scheme.saved:
            age_s = self._origin.get("saved_age_s", 0.0)
            return saved_levels(saved, name, self._scheme.frequency_hz, age_s)
        (levels,) = self._sweeps[name].values()
        return levels

    def _normalised(self, step: Step, path: Path) -> Normalised:
        return normalised(self._sweeps[step.name][path], self._standards[standard_of(path)])

    def _repeats(self, main: Mapping[Path, Normalised]) -> dict[str, Network]:
        """Their drift is that since the first of them: what came before is common to all."""
        repeats = {}
        for step in self._scheme.steps:
            if step.repeat and (path := step.transmission):
                reading = self._normalised(step, path)
                since_s = np.abs(reading.elapsed_s - main[path].elapsed_s)
                whole = network_of(
                    {**main, path: replace(reading, elapsed_s=since_s)}, self._scheme
                )
                s = np.full_like(whole.s, np.nan)
                s[:, path[0] - 1, path[1] - 1] = whole.trace(path)
                repeats[step.repeat] = replace(
                    whole, s=s, uncertainty={path: whole.uncertainty[path]}
                )
        return repeats

    def _calibration(self) -> Calibration:
        scheme = self._scheme
        if scheme.saved:
            summary = {**scheme.saved.calibration.summary, "reused_from": scheme.saved.name}
            return replace(scheme.saved.calibration, summary=summary)
        complete = all(np.isfinite(levels.time_s).all() for levels in self._standards.values())
        stamp = {key: self._origin[key] for key in ("instruments", "created") if complete}
        return as_calibration(self._standards, scheme.frequency_hz, scheme.setup, stamp)

    def _weak(self) -> Iterator[str]:
        for name, levels in self._standards.items():
            weak = np.isfinite(levels.ratio) & ~levels.usable()
            if weak.any():
                low, high = self._scheme.frequency_hz[weak][[0, -1]] / 1e9
                yield (
                    f"The {name} is too close to the sensor's floor at {weak.sum()} points from "
                    f"{low:.7g} to {high:.7g} GHz, so they are not measured. Raise the power."
                )

    def _unchanged(self) -> Iterator[str]:
        """A standard left in place would pass for a perfect part."""
        thru, setup = self._standards.get("thru"), self._scheme.setup
        for step in self._scheme.steps:
            if thru and step.transmission and not step.is_standard and not setup.ideal:
                sweep = self._sweeps[step.name][step.transmission]
                if screening.unchanged(thru, sweep, setup.repeatability):
                    yield (
                        f"{path_name(step.transmission)} reads the same as the thru, to within "
                        "the noise. Check that the part was put in."
                    )
                    return

    def _opened(self, network: Network) -> Iterator[str]:
        """A flange that was to stay closed may have been opened, or the far end left bare."""
        for step in self._scheme.steps:
            if step.connection.stays_mated and step.reflection and not step.transmission:
                size = np.abs(network.trace(step.reflection))
                if screening.like_an_open_flange(size[np.isfinite(size)]):
                    yield (
                        f"{step.name} reflects as an open flange would. Check that the part "
                        "stayed on the test port, and that its far end had a load."
                    )


def _gains(network: Network) -> Iterator[str]:
    for path, terms in network.uncertainty.items():
        size = np.abs(network.trace(path))
        excess = size - 1 > 5 * np.sqrt(sum(term.u**2 for term in terms))
        if excess.sum() > np.isfinite(size).sum() / 2:
            yield (
                f"{path_name(path)} shows {20 * np.log10(np.median(size[excess])):.2f} dB of gain. "
                f"Unless the part amplifies, the {standard_of(path)} was badly made or the source "
                "has moved since. Normalise again."
            )
