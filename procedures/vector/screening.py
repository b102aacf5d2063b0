"""Readings of a part that show a wrong set-up: open flanges, ports not moved, gain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Complex, Real
from procedures.calibration.plausibility import typical
from procedures.calibration.terms import ErrorTerms, both_ways, correct, correct_reflection
from procedures.connection import Connection
from procedures.routing import through_ports
from procedures.session import Sample
from procedures.vector.residuals import UNCORRECTED, deviation, level
from procedures.vector.segments import SWITCH_TERMS, fill
from procedures.vector.setup import Setup

OPEN_FLANGE = 0.24 * np.exp(-1j * np.radians(76))  # what a radiating waveguide end reflects
_MISMATCHED = 0.11  # an open flange reflects more than this, even through lossy cables
_ACROSS_THE_AIR = level(-45)  # open test ports couple by less than this


@dataclass(frozen=True)
class Glance:
    """A few points of one connection's raw readings, and what it transmits over all points."""

    connection: Connection
    frequency_hz: Real
    raw: Complex
    switch_terms: Complex  # (2, frequency); NaN if not read
    mean_power: float  # of the stronger direction; NaN if there is no transmission reading
    peak_power: float
    noise: float  # the rms floor of a reading


@dataclass(frozen=True)
class Finding:
    fault: str = ""  # the readings must not be used
    doubt: str = ""  # they may be right


def glance(connection: Connection, sample: Sample, points: int, noise: float) -> Glance:
    chosen = slice(None, None, -(-len(sample.frequency_hz) // points))
    frequency_hz = sample.frequency_hz[chosen]
    raw = np.full((len(frequency_hz), 2, 2), np.nan, dtype=complex)
    fill(raw, sample, chosen)
    switch = np.array(
        [
            sample.values[n][chosen] if n in sample.values else raw[:, 0, 0] * np.nan
            for n in SWITCH_TERMS
        ]
    )
    mean = peak = np.nan
    for name in {"S21", "S12"} & set(sample.values):
        power = np.abs(sample.values[name]) ** 2
        power = power[np.isfinite(power)]
        if power.size:
            mean, peak = np.fmax(mean, power.mean()), np.fmax(peak, power.max())
    return Glance(connection, frequency_hz, raw, switch, mean, peak, noise)


def merged(glances: Sequence[Glance]) -> Glance:
    """The segments of one connection as one."""
    return Glance(
        glances[0].connection,
        np.concatenate([g.frequency_hz for g in glances]),
        np.concatenate([g.raw for g in glances]),
        np.concatenate([g.switch_terms for g in glances], axis=1),
        float(np.fmax.reduce([g.mean_power for g in glances])),
        float(np.fmax.reduce([g.peak_power for g in glances])),
        max(g.noise for g in glances),
    )


def open_flanges(seen: Glance, terms: ErrorTerms | None, setup: Setup) -> Finding:
    """The one pattern that is plain even in a part of the sweep: both test ports radiate."""
    if setup.method in UNCORRECTED or len(seen.connection.ports) == 1:
        return Finding()
    s = _corrected(seen, terms, setup)
    if seen.mean_power < max(_ACROSS_THE_AIR, 2 * seen.noise) ** 2 and all(
        typical(s[:, port, port] - OPEN_FLANGE) < 0.08 for port in (0, 1)
    ):
        return _unconnected(seen, "both test ports read as open flanges and nothing passes")
    return Finding()


def screen(seen: Glance, before: Glance | None, terms: ErrorTerms | None, setup: Setup) -> Finding:
    """Judge a whole connection. `before` is the one that it should have replaced."""
    s = _corrected(seen, terms, setup)
    findings = [
        _open_end(seen, s, setup) if len(seen.connection.ports) == 1 else _dark(seen, s, setup),
        _not_moved(seen, before, setup) if before else Finding(),
        _gain(seen, s, setup),
    ]
    return max(findings, key=lambda finding: (bool(finding.fault), bool(finding.doubt)))


def _corrected(seen: Glance, terms: ErrorTerms | None, setup: Setup) -> Complex:
    """Good enough to screen by: a one-path sweep is taken to be the same both ways."""
    raw = both_ways(seen.raw, seen.raw) if setup.method == "onepath" else seen.raw
    if terms is None:
        return raw
    if len(seen.connection.ports) == 2:
        return correct(terms, raw)
    s = np.full_like(raw, np.nan)
    s[:, 0, 0] = correct_reflection(terms, raw[:, 0, 0])
    return s


def _where(seen: Glance) -> str:
    ports = seen.connection.ports
    return f"port {ports[0]}" if len(ports) == 1 else f"ports {ports[0]} and {ports[1]}"


def _unconnected(seen: Glance, sign: str, otherwise: str = "") -> Finding:
    return Finding(
        f"The part seems not connected at {_where(seen)}: {sign}. Check the flanges and the "
        f"cables.{otherwise}"
    )


def _open_end(seen: Glance, s: Complex, setup: Setup) -> Finding:
    reflection = s[np.isfinite(s[:, 0, 0]), 0, 0]
    if setup.method in UNCORRECTED or not reflection.size:
        return Finding()
    if np.mean(np.abs(reflection - OPEN_FLANGE) < 0.08 + 2 * seen.noise) > 0.9 > 20 * seen.noise:
        return _unconnected(
            seen, "it reflects as an open flange does", " If it is connected, sweep a wider band."
        )
    if typical(reflection) > 0.95 and np.all(reflection.real > 0):
        return Finding(
            doubt=f"The part's {_where(seen)} reads as an open circuit. Is it connected?"
        )
    return Finding()


def _dark(seen: Glance, s: Complex, setup: Setup) -> Finding:
    """Nothing above the noise gets from one test port to the other."""
    floor = seen.noise**2 + (1e-14 if setup.ideal else 4 * level(setup.residuals.isolation) ** 2)
    if not (seen.mean_power < 2.5 * floor and seen.peak_power < 25 * floor):
        return Finding()
    part = setup.job.part
    reflections = s[:, 0, 0], s[:, 1, 1]
    mismatched = max(map(typical, reflections)) > _MISMATCHED
    certain = mismatched if setup.method in UNCORRECTED else any(map(_bare, reflections))
    if set(seen.connection.ports) == set(through_ports(part)):
        # The open end of an oversized circular guide hardly reflects.
        certain |= part.guide is not None and part.guide.shape == "circular"
    elif not mismatched:
        return Finding()
    sign = "nothing above the noise passes between the test ports"
    if certain:
        return _unconnected(
            seen, sign, " If it is connected, narrow the IF bandwidth, or sweep where it transmits."
        )
    return Finding(doubt=f"At the part's {_where(seen)}, {sign}. Check that it was connected.")


def _bare(reflection: Complex) -> bool:
    """Whether a test port reads as an open flange, an open cable or the short left on it.

    A stop band reflects as strongly as the last two, but with a phase that turns.
    """
    reflection = reflection[np.isfinite(reflection)]
    open_cable = typical(reflection) > 0.9 and bool(np.all(reflection.real > 0))
    return typical(reflection - OPEN_FLANGE) < 0.12 or open_cable or typical(reflection + 1) < 0.12


def _not_moved(seen: Glance, before: Glance, setup: Setup) -> Finding:
    """A flange that is made anew never reads the same to within the noise."""
    was, now = before.connection, seen.connection
    common = np.isfinite(seen.raw) & np.isfinite(before.raw)
    if setup.ideal or (was.ports, was.angle_deg) == (now.ports, now.angle_deg) or not common.any():
        return Finding()
    change, signal = (np.mean(np.abs(x[common]) ** 2) for x in (seen.raw - before.raw, seen.raw))
    if change > 3 * seen.noise**2 + 2.5e-4**2 * signal:
        return Finding()
    if was.ports == now.ports:
        return Finding(doubt="Two angles give identical readings. Check that the joint was turned.")
    other = f"those at {_where(before)}" if was.kind == "part" else f"those of the {was.kind}"
    text = f"The readings at the part's {_where(seen)} are identical to {other}"
    # A symmetric part can do this in earnest, if the noise hides what little differs.
    part = setup.job.part
    named = {part.ports.get(name) for name in ("coupled", "isolated")} & {*was.ports, *now.ports}
    may_be_symmetric = was.kind == "part" and (set(was.ports) == set(now.ports) or not named)
    if may_be_symmetric or signal < 100 * seen.noise**2:
        return Finding(doubt=f"{text}. Check that the connection was changed.")
    return Finding(f"{text}, so the connection was not changed. {now.prompt}")


def _gain(seen: Glance, s: Complex, setup: Setup) -> Finding:
    """No part, not even an amplifier, has gain both ways."""
    residuals = setup.residuals
    slack = deviation(residuals.transmission_tracking) + level(residuals.source_match) / 2
    gain = min(typical(s[:, 1, 0]), typical(s[:, 0, 1]))
    if setup.ideal or setup.method == "onepath" or not gain > 1 + 5 * (slack + seen.noise):
        return Finding()
    return Finding(
        f"The part shows {20 * np.log10(gain):.2f} dB of gain both ways between {_where(seen)}, "
        "so the calibration is wrong or a cable has moved since. Calibrate again."
    )
