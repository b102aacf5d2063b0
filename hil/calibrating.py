"""Correcting raw files by files of standards: the work behind `hil calibrate`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

import numpy as np

from hil import units
from hil.errors import InputError
from hil.formats.traces import caveats, write_trace
from hil.sources import read_source, store_measurement
from models.arrays import Complex, Real
from models.guide import C0, Guide
from procedures.calibration import kit, plausibility, solvers
from procedures.calibration.terms import ErrorTerms, both_ways, correct, correct_reflection
from procedures.errors import MeasurementError
from procedures.measurement import Measurement
from procedures.network import Network

_SAME_FREQUENCY = 1e-7  # relative; files round their frequencies
_MOST_GAIN_DB = 0.5
_IDEALS = {"short": -1.0, "open": 1.0, "load": 0.0, "match": 0.0}


@dataclass
class RawFiles:
    """Reads files that must share the frequencies of the part's, and gathers warnings."""

    part: Path
    guide: Guide | None = None
    warnings: list[str] = field(default_factory=list)
    simulated: bool = False
    frequency_hz: Real = field(default_factory=lambda: np.empty(0))

    def read(self, path: Path, ports: tuple[int, ...]) -> Complex:
        """The S-parameters of a file that has one of these port counts. Read the part first."""
        run = read_source(path)
        network = run.network
        if network.ports not in ports:
            wanted = " or ".join(map(str, ports))
            raise InputError(f"{path} is a {network.ports}-port. Give a {wanted}-port file here.")
        if network.magnitude_only:
            raise InputError(f"{path} holds no phase. Export the raw readings as complex values.")
        own = network.frequency_hz
        if not self.frequency_hz.size:
            self.frequency_hz = own
        if len(own) != len(self.frequency_hz) or not np.allclose(
            own, self.frequency_hz, rtol=_SAME_FREQUENCY, atol=0
        ):
            raise InputError(
                f"{path} has {_sweep(own)}, and {self.part} has {_sweep(self.frequency_hz)}. "
                "Measure the standards and the part at the same frequencies."
            )
        self.simulated |= run.measurement.simulated
        self.warnings += run.measurement.warnings
        return network.s

    def beta(self) -> Real:
        """The standards' phase constant; that of free space if no guide was named."""
        if self.guide is None:
            return 2 * np.pi * self.frequency_hz / C0
        if self.guide.cutoff_hz and self.frequency_hz[0] <= self.guide.cutoff_hz:
            raise InputError(
                f"{self.part} starts at {units.frequency_text(self.frequency_hz[0])}, below the "
                f"cutoff of {self.guide.label}. Check --guide."
            )
        return self.guide.beta(self.frequency_hz)

    def result(self, s: Complex, terms: ErrorTerms, spacer: str) -> Measurement:
        if not np.isfinite(s).any():
            raise InputError(f"{self.part}: no frequency has a reading in every file. Check them.")
        s = np.where(np.isfinite(s), s, np.nan)
        self.warnings += kit.singular_warning(self.frequency_hz, terms["separation"], spacer)
        size = max(plausibility.typical(trace) for trace in np.nan_to_num(s).reshape(len(s), -1).T)
        if size > 10 ** (_MOST_GAIN_DB / 20):
            self.warnings.append(
                f"The result shows {20 * np.log10(size):.1f} dB of gain. Unless the part "
                "amplifies, a standard is wrong or the set-up changed between the files."
            )
        warnings = tuple(dict.fromkeys(self.warnings))
        return Measurement(
            Network(self.frequency_hz, s), warnings=warnings, simulated=self.simulated
        )


def write_result(measurement: Measurement, path: Path, *, force: bool) -> list[str]:
    """Gives notes on what the file's format cannot carry."""
    if path.suffix.lower() in (".h5", ".hdf5"):
        store_measurement(measurement, path, force=force)
        return []
    write_trace(measurement, path, force=force)
    return caveats(measurement, path)


def _sweep(frequency_hz: Real) -> str:
    first, last = (units.frequency_text(hz) for hz in frequency_hz[[0, -1]])
    return f"{len(frequency_hz)} points from {first} to {last}"


def _refuse(files: object, cause: str) -> None:
    if cause:
        raise InputError(f"{files} {cause}. Check which file is which standard.")


def trl(
    files: RawFiles,
    thru: Path,
    reflect: Path,
    lines: Sequence[Path],
    switch_terms: tuple[Path, Path] | None,
    reflect_estimate: complex = -1,
) -> Measurement:
    part = files.read(files.part, (1, 2))
    raw_thru, raw_reflect = files.read(thru, (2,)), files.read(reflect, (2,))
    raw_lines = [files.read(line, (2,)) for line in lines]
    _refuse(f"The thru {thru}", plausibility.no_transmission(raw_thru))
    for line, raw in zip(lines, raw_lines, strict=True):
        cause = plausibility.no_transmission(raw) or plausibility.unlike_line(raw_thru, raw)
        _refuse(f"The line {line}", cause)
    for (one, a), (other, b) in combinations(zip(lines, raw_lines, strict=True), 2):
        if plausibility.alike(a[:, 1, 0], b[:, 1, 0]):
            _refuse(f"The line {one}", f"reads the same as {other}")
    if plausibility.typical(raw_reflect[:, 1, 0]) > 0.3 * plausibility.typical(raw_thru[:, 1, 0]):
        _refuse(f"The reflect {reflect}", "transmits as a line does")
    switch = _switch_terms(files, switch_terms, raw_thru, raw_lines)
    beta = files.beta()
    geometry = None
    if len(lines) > 1:
        geometry = (
            beta,
            [_length(beta, raw_thru, *line) for line in zip(lines, raw_lines, strict=True)],
        )
    try:
        terms = solvers.solve_trl(
            raw_thru,
            raw_reflect,
            raw_lines,
            switch,
            geometry=geometry,
            reflect_estimate=reflect_estimate,
        )
    except MeasurementError as error:
        raise InputError(str(error)) from None
    cause = plausibility.unlike_reflect(terms, raw_reflect, reflect_estimate, 0.9)
    _refuse(f"The reflect {reflect}", cause)
    _doubt_match(files, terms)
    if part.shape[1] == 1:
        return files.result(correct_reflection(terms, part[:, 0, 0])[:, None, None], terms, "line")
    return files.result(correct(terms, part), terms, "line")


def _length(beta: Real, thru: Complex, line: Path, raw: Complex) -> float:
    length_m = kit.measured_length(beta, thru[:, 1, 0], raw[:, 1, 0])
    if length_m is None:
        raise InputError(
            f"The phase of the line {line} is not that of a longer piece of the thru's guide. "
            "Name the guide with --guide, and give the shortest standard as the thru."
        )
    return length_m


def _switch_terms(
    files: RawFiles, paths: tuple[Path, Path] | None, thru: Complex, lines: Sequence[Complex]
) -> tuple[Complex, Complex] | None:
    if paths is None:
        files.warnings.append(
            "No switch terms were given, so the analyzer's switch is taken to be perfect. On raw "
            "readings that can cost 0.05 in S: give --switch-terms."
        )
        return None
    forward, reverse = (files.read(path, (1,))[:, 0, 0] for path in paths)
    as_given, swapped = (
        sum(plausibility.non_reciprocity(thru, line, *pair) for line in lines)
        for pair in ((forward, reverse), (reverse, forward))
    )
    if as_given > 2 * swapped + 1e-6:
        files.warnings.append(
            "The switch terms fit the lines better the other way round. Give the forward one "
            "(a2/b2, with the source on port 1) first."
        )
    return forward, reverse


def _doubt_match(files: RawFiles, terms: ErrorTerms) -> None:
    if cause := plausibility.impossible_match(terms):
        files.warnings.append(f"The standards {cause}.")


def one_port(files: RawFiles, standards: Sequence[str], port: int = 1) -> Measurement:
    """Of a two-port file, the reflection at `port` is used."""
    part = _reflection(files, files.part, port)
    terms = solvers.solve_one_port(*_reflections(files, standards, port))
    _doubt_match(files, terms)
    return files.result(correct_reflection(terms, part)[:, None, None], terms, "shim")


def one_path(files: RawFiles, standards: Sequence[str], thru: Path, turned: Path) -> Measurement:
    raw = both_ways(files.read(files.part, (2,)), files.read(turned, (2,)))
    raw_thru = files.read(thru, (2,))
    _refuse(f"The thru {thru}", plausibility.no_transmission(raw_thru))
    terms = solvers.solve_one_path(*_reflections(files, standards, 1), raw_thru)
    _doubt_match(files, terms)
    return files.result(correct(terms, raw), terms, "shim")


def thru_only(files: RawFiles, thru: Path) -> Measurement:
    """The reflections are left out, so that they cannot be judged as if they were corrected."""
    part, raw_thru = files.read(files.part, (2,)), files.read(thru, (2,))
    _refuse(f"The thru {thru}", plausibility.no_transmission(raw_thru))
    s = np.full_like(part, np.nan)
    with np.errstate(all="ignore"):
        s[:, 1, 0] = part[:, 1, 0] / raw_thru[:, 1, 0]
        if not plausibility.no_transmission(raw_thru.transpose(0, 2, 1)):
            s[:, 0, 1] = part[:, 0, 1] / raw_thru[:, 0, 1]
    return files.result(s, solvers.solve_thru(raw_thru), "thru")


def _reflection(files: RawFiles, path: Path, port: int) -> Complex:
    s = files.read(path, (1, 2))
    index = min(port, s.shape[1]) - 1
    return s[:, index, index]


def _reflections(
    files: RawFiles, standards: Sequence[str], port: int
) -> tuple[list[Complex], list[Complex]]:
    """The readings and the ideals of `MEASURED=IDEAL` pairs."""
    if len(standards) < 3:
        raise InputError(
            f"Three standards are needed, and there are {len(standards)}. Give --standard for a "
            "short, an offset short and a load, such as --standard short.s1p=short."
        )
    paths, texts = zip(*map(_split_standard, standards), strict=True)
    measured = [_reflection(files, path, port) for path in paths]
    ideals = [_ideal(files, text, port) for text in texts]
    for a, b in combinations(range(len(paths)), 2):
        differ = plausibility.typical(ideals[a] - ideals[b]) > 0.3
        if differ and plausibility.alike(measured[a], measured[b]):
            _refuse(f"{paths[a]} ({texts[a]})", f"reads the same as {paths[b]} ({texts[b]})")
    if not np.any(solvers.spread(ideals) > kit.SINGULAR):
        raise InputError(
            f"The ideals ({', '.join(texts)}) are not three different reflections at any "
            "frequency. Use a short, an offset short such as short:1.32mm, and a load."
        )
    return measured, ideals


def _split_standard(text: str) -> tuple[Path, str]:
    """A file's name may hold an equals sign too."""
    cuts = [(text[:at].strip(), text[at + 1 :].strip()) for at, c in enumerate(text) if c == "="]
    cuts = [cut for cut in cuts if all(cut)]
    if not cuts:
        raise InputError(
            f"--standard '{text}' is not MEASURED=IDEAL. Write, say, short.s1p=short, "
            "offset.s1p=short:1.32mm, load.s1p=load or raw.s1p=known.s1p."
        )
    measured, ideal = next((cut for cut in cuts if Path(cut[0]).is_file()), cuts[-1])
    return Path(measured), ideal


def _ideal(files: RawFiles, text: str, port: int) -> Complex:
    kind, colon, offset = (word.strip() for word in text.partition(":"))
    if kind.lower() not in _IDEALS:
        if not Path(text).is_file():
            raise InputError(
                f"The ideal '{text}' is neither a file nor short, load, open or short:LENGTH. "
                "Check the path or the word."
            )
        return _reflection(files, Path(text), port)
    length_m = units.parse(offset, "length") if colon else 0.0
    if not 0 <= length_m <= 10:
        raise InputError(f"The offset in '{text}' is not 0 to 10 m. Check the value and its unit.")
    if length_m and files.guide is None:
        files.warnings.append(
            f"'{text}' is taken to lie behind an air line, as no guide is named. In waveguide "
            "that makes the result wrong: give --guide."
        )
    return _IDEALS[kind.lower()] * np.exp(-2j * files.beta() * length_m)
