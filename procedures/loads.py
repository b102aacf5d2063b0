"""The uncertainty from the loads that end a part's unused ports."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from models.arrays import Real
from procedures.job import Part
from procedures.network import Path, Term

# Power that seems accounted for may not be: about 0.015 dB of it is within the tracking error.
_LEAST_SPARE_POWER = 0.003


def load_terms(
    magnitude: Mapping[Path, Real],
    connected: Mapping[Path, tuple[int, ...]],
    part: Part,
    reflection: float,
) -> dict[Path, Term]:
    """For each path, the echoes S_ik·Γ·S_kj from the ports k that were not `connected`.

    `magnitude` holds each measured |S|. One that was not measured is taken from the reverse
    path, or else bounded by the power that is unaccounted for and by a coupler's symmetry.
    """
    ports = range(1, part.port_count + 1)
    twins = _coupler_twins(part, magnitude)

    def known(out: int, into: int) -> Real | None:
        size = magnitude.get((out, into), magnitude.get((into, out)))
        return None if size is None else np.fmin(size, 1.0) ** 2

    @cache
    def spare(into: int, among: tuple[int, ...] = tuple(ports)) -> Real:
        powers = [power for out in among if (power := known(out, into)) is not None]
        return np.maximum(1.0 - sum(powers), _LEAST_SPARE_POWER)

    def power(out: int, into: int) -> Real:
        if (measured := known(out, into)) is not None:
            return measured
        bound = np.minimum(spare(out), spare(into))
        twin = twins.get(frozenset((out, into)))
        return bound if twin is None else np.fmin(bound, magnitude[twin] ** 2)

    terms = {}
    for (out, into), used in connected.items():
        echoes = [power(out, port) * power(port, into) for port in ports if port not in used]
        if echoes:
            total = np.minimum(sum(echoes), spare(out, used) * spare(into, used))
            u = reflection * np.sqrt(total / 2)
            terms[out, into] = Term(
                "unused-port loads", u, "varying", "better loads on the unused ports"
            )
    return terms


def _coupler_twins(part: Part, measured: Mapping[Path, Real]) -> dict[frozenset[int], Path]:
    """Seen from its through port, a directional coupler couples and isolates as from its input."""
    if not {"input", "through", "coupled"} <= set(part.ports):
        return {}
    entry, through, coupled = (part.ports[name] for name in ("input", "through", "coupled"))
    isolated = part.ports.get("isolated", 0)
    if (coupled, entry) not in measured:
        return {}
    backward = isolated if (isolated, entry) in measured else coupled
    return {
        frozenset((through, coupled)): (backward, entry),
        frozenset((through, isolated)): (coupled, entry),
    }
