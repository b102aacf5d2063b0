"""Stored sweeps into a corrected network with its uncertainty."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from models.arrays import Complex
from procedures.calibration import guided
from procedures.calibration.terms import ErrorTerms, both_ways, correct, correct_reflection
from procedures.measurement import Calibration, Measurement
from procedures.network import Network, Path, path_name
from procedures.session import Reading, Sample
from procedures.vector.budget import Circumstances, uncertainty
from procedures.vector.segments import Grid
from procedures.vector.setup import Setup

_CORRECTION_WARNINGS = {
    "interpolated": (
        "The analyzer interpolates its correction for this sweep, and the uncertainty does not "
        "allow for that. Calibrate it at these frequencies, or choose `calibration: trl`."
    ),
    "unknown": (
        "This analyzer cannot be asked whether its correction is on, and the uncertainty assumes "
        "that it is. Check the front panel, or choose `calibration: trl`."
    ),
}


@dataclass(frozen=True)
class _Swept:
    """The readings of one step."""

    readings: list[Reading]

    @property
    def samples(self) -> list[Sample]:
        return [reading.sample for reading in self.readings]

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.readings[-1].sample.settings

    @property
    def ports(self) -> tuple[int, ...]:
        return self.readings[0].connection.ports

    @property
    def finished(self) -> bool:
        return len(self.readings) == self.settings["segments"]


def assemble(setup: Setup, readings: Sequence[Reading]) -> Measurement:
    standards, steps = _latest_attempts(readings)
    warnings = list(_warnings(setup, steps))
    steps = [step for step in steps if "fault" not in step.settings]
    grid = Grid.of(setup.job.sweep, [reading.sample for reading in readings])
    calibration, terms = _calibration(setup, grid, standards, steps)
    calibrated_s = standards[0].readings[0].time_s if standards else 0.0
    main = [step for step in steps if not step.settings["repeat"]]
    network = _network(setup, grid, terms, main, [], calibrated_s)
    again = [step for step in steps if step.settings["repeat"]]
    repeats = {
        step.settings["repeat"]: _network(
            setup, grid, terms, [step], main, again[0].readings[0].time_s
        )
        for step in again
    }
    return Measurement(network, repeats, calibration, (*warnings, *_gain_warnings(network)))


def _latest_attempts(readings: Sequence[Reading]) -> tuple[list[_Swept], list[_Swept]]:
    """The standards and the part's steps, without attempts that were made again."""
    steps: dict[str, _Swept] = {}
    for reading in readings:
        name, attempt = (reading.sample.settings[key] for key in ("step", "attempt"))
        if name not in steps or steps[name].settings["attempt"] != attempt:
            steps[name] = _Swept([])
        steps[name].readings.append(reading)
    standards = [step for step in steps.values() if not step.ports]
    last = max((step.settings["attempt"] for step in standards), default=0)
    return (
        [step for step in standards if step.settings["attempt"] == last],
        [step for step in steps.values() if step.ports],
    )


def correction_warnings(setup: Setup, states: Collection[str]) -> list[str]:
    """On the states of the analyzer's own correction, where the result rests on it."""
    if setup.method != "instrument" or setup.ideal:
        return []
    return [text for state, text in _CORRECTION_WARNINGS.items() if state in states]


def _warnings(setup: Setup, steps: Sequence[_Swept]) -> Iterator[str]:
    states = {sample.settings["correction"] for step in steps for sample in step.samples}
    yield from correction_warnings(setup, states)
    yield from dict.fromkeys(step.settings["doubt"] for step in steps if "doubt" in step.settings)
    if any(not step.finished and "fault" not in step.settings for step in steps):
        yield "The last sweep is unfinished, and so was not checked for a wrong connection."


def _calibration(
    setup: Setup, grid: Grid, standards: Sequence[_Swept], steps: Sequence[_Swept]
) -> tuple[Calibration, ErrorTerms | None]:
    """What to store, and the terms to correct by. None means that readings stay as they are."""
    residuals = None if setup.ideal else asdict(setup.residuals)
    if setup.saved:
        kept = setup.saved.calibration
        summary = {**kept.summary, "residuals": residuals, "file": setup.saved.name}
        return Calibration(summary, kept.terms), setup.saved_terms(grid.frequency_hz)
    description = guided.description(setup.method, setup.lengths_m)
    summary = {"method": setup.method, "bench": "vector", "description": description}
    summary["residuals"] = residuals
    if setup.method == "instrument":
        summary["correction"] = sorted({s.settings["correction"] for t in steps for s in t.samples})
    sound = [step for step in standards if step.finished and "fault" not in step.settings]
    if not sound or len(sound) < sound[0].settings["standards"]:
        return Calibration(summary), None  # if standards are missing, no part was read either
    first, guide = sound[0], setup.job.part.guide
    raw = {step.readings[0].connection: grid.two_port(step.samples) for step in sound}
    taken = guided.Standards(grid.frequency_hz, raw, grid.switch_terms(first.samples))
    terms = guided.solve(setup.method, taken, guide)
    summary |= {key: first.samples[0].settings[key] for key in ("instruments", "created")}
    summary |= {"power_dbm": first.settings["power_dbm"], "lengths_m": list(setup.lengths_m)}
    summary["guide"] = guide.label if guide else None
    if setup.method == "trl":
        summary["switch_terms"] = "inferred" if taken.switch_terms is None else "measured"
    return Calibration(summary, {"frequency_hz": grid.frequency_hz, **terms}), terms


def _network(
    setup: Setup,
    grid: Grid,
    terms: ErrorTerms | None,
    steps: Sequence[_Swept],
    earlier: Sequence[_Swept],
    drift_from_s: float,
) -> Network:
    """`earlier` is for a repeated sweep: the main steps, which hold its reverse on one path."""
    count, points = setup.job.part.port_count, len(grid.frequency_hz)
    blocks = list(_corrected(setup, grid, terms, steps, earlier))
    read: dict[Path, Circumstances] = {}
    if len(blocks) == 1 and blocks[0][0].ports == (1, 2) and count == 2:
        s = blocks[0][1]  # the usual case needs no copy
    else:
        s = np.full((points, count, count), np.nan, dtype=complex)
    for step, block in sorted(blocks, key=lambda pair: _preference(pair[1], len(blocks))):
        drift_s = max(step.readings[-1].time_s - drift_from_s, 0.0)
        drift_s += 0.0 if earlier else step.settings.get("calibration_age_s", 0.0)
        how = Circumstances(step.ports, setup.noise(step.settings), drift_s)
        for row, out in enumerate(step.ports):
            for column, into in enumerate(step.ports):
                read[out, into] = how
                if block is not s:
                    s[:, out - 1, into - 1] = block[:, row, column]
    bands = [(band.start_hz, band.stop_hz) for band in setup.job.sweep.bands]
    return Network(
        grid.frequency_hz,
        s,
        uncertainty=uncertainty(s, read, setup, terms),
        bands=tuple(bands) if len(bands) > 1 else (),
    )


def _preference(block: Complex, rivals: int) -> float:
    """A reflection is best taken where the analyzer, and not a load, ends the strongest path."""
    if rivals == 1 or block.shape[1] == 1:
        return 0.0
    return float(np.nansum(np.abs(block[:, 1, 0] * block[:, 0, 1])))


def _corrected(
    setup: Setup,
    grid: Grid,
    terms: ErrorTerms | None,
    steps: Sequence[_Swept],
    earlier: Sequence[_Swept],
) -> Iterator[tuple[_Swept, Complex]]:
    """Each step with the S-parameters among its ports."""
    for index, step in enumerate(steps):
        raw = grid.two_port(step.samples)
        if len(step.ports) == 1:
            s11 = raw[:, 0, 0] if terms is None else correct_reflection(terms, raw[:, 0, 0])
            yield step, s11[:, None, None]
        elif terms is None:
            yield step, raw
        elif setup.method != "onepath":
            yield step, correct(terms, raw)
        else:
            for turned in (*earlier, *steps[:index]):
                if turned.ports == step.ports[::-1]:
                    yield step, correct(terms, both_ways(raw, grid.two_port(turned.samples)))


def _gain_warnings(network: Network) -> Iterator[str]:
    """The path that most exceeds 1, if its uncertainty cannot explain that."""
    found = []
    for path, terms in network.uncertainty.items():
        size = np.nan_to_num(np.abs(network.trace(path)), copy=False, posinf=0)
        at = int(size.argmax())
        u = np.sqrt(sum(float(term.u[at] if term.u.ndim else term.u) ** 2 for term in terms))
        if size[at] > 1 + 5 * u + 1e-6:
            found.append((size[at], path, network.frequency_hz[at]))
    if found:
        peak, path, at_hz = max(found)
        yield (
            f"{path_name(path)} shows {20 * np.log10(peak):.3g} dB of gain at {at_hz / 1e9:.6g} "
            "GHz, which no passive part has. Unless the part amplifies, the calibration is wrong "
            "or a cable has moved since: calibrate again."
        )
