"""Deciding, by seed, when a fault strikes; and the damage that one does to a block."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hil.inputs.faults import Fault, FaultKind
from hil.sim.world import World


class Injected(NamedTuple):
    """A fault that struck."""

    time_s: float
    kind: FaultKind
    role: str
    message: str


class Injector:
    """Draws apart from the noise, so that a fault changes no reading that it spares."""

    def __init__(self, world: World, faults: Sequence[Fault] = ()) -> None:
        self.log: list[Injected] = []
        self._world = world
        self._faults: list[Fault] = list(faults)
        self._chances: Counter[tuple[int, str]] = Counter()
        self._draws: dict[tuple[int, str], np.random.Generator] = {}

    def add(self, fault: Fault) -> None:
        """Inject one more fault. Its chances are counted from now."""
        self._faults.append(fault)

    def strikes(self, kind: FaultKind, role: str, message: str = "") -> np.random.Generator | None:
        """Count one chance. If the fault strikes, gives a generator for its details."""
        struck = None
        for index, fault in enumerate(self._faults):
            if (
                fault.kind == kind
                and fault.role in (None, role)
                and fault.command.upper() in message.upper()
            ):
                struck = self._draw(index, role) or struck
        if struck:
            self.log.append(Injected(self._world.clock.now(), kind, role, message))
        return struck

    def _draw(self, index: int, role: str) -> np.random.Generator | None:
        fault, key = self._faults[index], (index, role)
        if key not in self._draws:
            self._draws[key] = self._world.rng("fault", str(index), role)
        self._chances[key] += 1
        chance, rng = self._chances[key], self._draws[key]
        by_rate = chance > fault.after and rng.random() < (fault.rate or 0.0)
        return rng if by_rate or chance in fault.at else None


def truncate(reply: bytes, rng: np.random.Generator) -> bytes:
    """The reply breaks off in its data, before any terminator."""
    return reply[: int(len(reply) * rng.uniform(0.2, 0.8))]


def garble(reply: bytes, rng: np.random.Generator) -> bytes:
    """Damage of the kinds that a reader can see: to the header, the length or the digits."""
    damaged = bytearray(reply)
    start = reply.find(b"#", 0, 64)
    middle = int(len(reply) * rng.uniform(0.3, 0.7))
    if start < 0:
        damaged[middle : middle + 3] = b"?\xff~"
    elif reply[start + 1 : start + 2] == b"A":
        damaged[start + int(rng.integers(4))] ^= 0x10
    else:
        last_digit = start + 1 + int(reply[start + 1 : start + 2])
        way = rng.integers(4)
        if way == 0:
            damaged[int(rng.integers(start, last_digit + 1))] = ord("x")
        elif way == 1:
            damaged[last_digit] ^= 0x01
        elif way == 2:
            del damaged[middle : middle + 3]
        else:
            damaged[middle:middle] = b"\x55\xaa\x55"
    return bytes(damaged)
