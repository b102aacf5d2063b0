"""The PNA driver against a bare pyvisa script, with 1 ms added to each round trip.

Both are connected beforehand, to a simulated PNA in another process. Each sets up a two-port sweep,
switches RF on, takes it, and switches RF off. The script has the two things that cost a naive one
dearly already put right: Nagle's algorithm and text transfer. It reads blocks with pyvisa's own
call, which pyvisa-py slows by stopping at each line feed in the data; the tuned one does not.
"""

import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import numpy as np
import pyvisa

from benchmarks.harness import Ratio, best_times
from benchmarks.serving import served
from instruments.registry import open_instrument
from instruments.roles import Stimulus

PARAMETERS = ("S11", "S21", "S12", "S22")
GOAL = 1.1
SHORTEST = "the shortest correct bare pyvisa script"
ROUND_TRIPS = "7 round trips; the driver reads its settings and RF state back, and makes 11"

BlockReader = Callable[[Any, str], Any]


@contextmanager
def _connected(*options: str) -> Iterator[tuple[Any, Any]]:
    """The driver and a bare session, on one served PNA."""
    manager = pyvisa.ResourceManager("@py")
    with (
        served("sim-ideal", *options, "--delay", "1 ms") as addresses,
        closing(_bare_session(manager, addresses["vna"])) as pna,
        closing(open_instrument(addresses["vna"], "vna", manager=manager, log=[])) as vna,
    ):
        yield vna, pna


def _bare_session(manager: Any, address: str) -> Any:
    pna = manager.open_resource(address, read_termination="\n", write_termination="\n")
    pna.timeout = 30_000
    backend_socket = pna.visalib.sessions[pna.session].interface
    backend_socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for name in PARAMETERS:
        pna.write(f"CALC1:PAR:DEF:EXT '{name}','{name}'")
    return pna


def _by_pyvisa(pna: Any, query: str) -> Any:
    return pna.query_binary_values(query, "d", container=np.ndarray)


def _by_count(pna: Any, query: str) -> Any:
    pna.write(query)
    with pna.read_termination_context(None):
        size = int(pna.read_bytes(int(pna.read_bytes(2)[1:])))
        return np.frombuffer(pna.read_bytes(size + 1, chunk_size=size + 1)[:-1])


def _bare(pna: Any, points: int, reader: BlockReader) -> list[Any]:
    numbers = partial(reader, pna)
    pna.write(
        f"FORM REAL,64;:FORM:BORD SWAP;:TRIG:SOUR IMM;:SENS1:SWE:MODE HOLD;TYPE LIN;POIN {points};"
        ":SENS1:FREQ:STAR 26.5e9;STOP 40e9;:SENS1:BWID 1000;AVER OFF;:SOUR:POW -10;:OUTP ON"
    )
    pna.query("SENS1:SWE:MODE SING;*OPC?")
    data = [numbers("SENS1:X?")]
    for name in PARAMETERS:
        data.append(numbers(f"CALC1:PAR:SEL '{name}';:CALC1:DATA? SDATA").view(complex))
    if not pna.query("OUTP OFF;:SENS1:CORR:STAT?;:SYST:ERR?").startswith("1;+0"):
        raise RuntimeError("the bare script failed")
    return data


def _driven(vna: Any, points: int) -> list[Any]:
    setup = vna.configure(Stimulus(26.5e9, 40e9, points, 1000, -10), PARAMETERS, corrected=True)
    vna.rf_on()
    traces = vna.sweep()
    vna.rf_off()
    return [setup.frequency_hz, *traces.values()]


def _compare(
    pair: tuple[Any, Any], points: int, sweeps: str, peer: str, reader: BlockReader, rounds: int
) -> Ratio:
    ours, bare = partial(_driven, pair[0], points), partial(_bare, pair[1], points, reader)
    np.testing.assert_array_equal(ours(), bare())
    ours_s, bare_s = best_times(ours, bare, rounds=rounds)
    return Ratio(
        f"Acquiring 2 ports at {points:,} points, with 1 ms added per round trip and {sweeps}",
        peer,
        f"at most {GOAL} × its time",
        f"{ours_s / bare_s:.2f} × ({1e3 * ours_s:.0f} ms against {1e3 * bare_s:.0f} ms)",
        ours_s <= GOAL * bare_s,
    )


def measure() -> list[Ratio]:
    instant = "sweeps that take no time"
    with _connected() as pair:
        ratios = [
            _compare(pair, 20001, instant, SHORTEST, _by_pyvisa, 15),
            _compare(pair, 20001, instant, "that script, tuned to read by count", _by_count, 15),
            _compare(pair, 201, instant, f"{SHORTEST} ({ROUND_TRIPS})", _by_pyvisa, 15),
        ]
    with _connected("--real-time") as pair:
        real = "sweeps in real time at 1 kHz IF bandwidth"
        return [*ratios, _compare(pair, 201, real, SHORTEST, _by_pyvisa, 3)]
