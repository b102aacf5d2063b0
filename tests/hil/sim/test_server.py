"""The served bench, through pyvisa-py's real socket code."""

import dataclasses
import json
import socket
import time
from contextlib import contextmanager

import numpy as np
import pytest
import pyvisa

from hil.errors import BenchError
from hil.sim.server import serve
from procedures.connection import Connection
from tests.support.sim_bench import S21, FlatPart, as_complex, errors, make_bench, sweep_pna


def dial(address):
    return pyvisa.ResourceManager("@py").open_resource(
        address, read_termination="\n", write_termination="\n", timeout=10_000
    )


@contextmanager
def served_pna(bench=None, **options):
    bench = bench or make_bench("keysight-pna")
    with serve(bench, **options) as server, dial(server.addresses["vna"]) as pna:
        yield server, pna


def port_of(address):
    return int(address.split("::")[2])


def test_it_listens_on_loopback_only_and_stops():
    with served_pna() as (server, pna):
        assert server.addresses["vna"].startswith("TCPIP0::127.0.0.1::")
        assert {each.getsockname()[0] for each in server._listeners} == {"127.0.0.1"}
        assert np.allclose(sweep_pna(pna), S21)
    assert all(each.fileno() == -1 for each in server._listeners)


def test_a_port_in_use_is_named():
    with served_pna() as (server, _):
        port = port_of(server.addresses["vna"])
        with pytest.raises(BenchError, match=f"port {port} .* 0 for free ones"):
            serve(make_bench("keysight-pna"), port=port).__enter__()


def test_the_clock_jumps_for_a_wait_or_a_poll_and_follows_the_wall():
    with served_pna() as (server, pna):
        clock = server.bench.world.clock
        assert pna.query("SENS:BWID 1;SWE:MODE SING;*OPC?") == "+1"
        assert pna.query("SENS:SWE:MODE SING;MODE?") == "HOLD"
        before = clock.now()
        assert before > 2 * 2 * 201
        time.sleep(0.05)
        pna.query("*IDN?")
        assert clock.now() >= before + 0.05


def test_in_real_time_a_sweep_outlasts_a_short_timeout_and_can_be_aborted_from_outside():
    with served_pna(real_time=True) as (server, pna), dial(server.addresses["vna"]) as other:
        pna.timeout = 100
        with pytest.raises(pyvisa.VisaIOError):
            pna.query("SENS:BWID 1;SWE:MODE SING;*OPC?")
        while other.query("SENS:BWID?") != "+1.00000000000E+00":
            pass
        assert other.query("SENS:SWE:MODE?;:ABOR;:SENS:SWE:MODE?") == "SING;HOLD"
        pna.timeout = 10_000
        assert pna.read() == "+1"


def test_real_time_and_delay_take_at_least_their_time():
    with served_pna(real_time=True, delay_s=0.05) as (_, pna):
        start = time.perf_counter()
        pna.query("SENS:BWID 3000;SWE:MODE SING;*OPC?")
        assert time.perf_counter() - start >= 0.05 + 2 * 201 / 3000


def test_the_side_channel_clears_a_waiting_socket():
    with served_pna(real_time=True) as (server, pna):
        port = int(pna.query("SYST:COMM:TCP:CONT?"))
        pna.write("SENS:BWID 1;SWE:MODE SING;*OPC?")
        while not server.bench.devices["vna"].busy:
            time.sleep(0.001)
        with dial(f"TCPIP0::127.0.0.1::{port}::SOCKET") as side:
            assert side.query("DCL") == "DCL"
        assert "HILSIM" in pna.query("*IDN?")


def test_a_long_trace_in_odd_pieces_is_exact():
    part = FlatPart(delay_s=1e-9)
    bench = make_bench("keysight-pna", part=part, inject={"kind": "fragmented_block", "rate": 1})
    with served_pna(bench) as (_, pna):
        pna.query("CALC:PAR:MOD S21;:FORM REAL,64;:SENS:SWE:POIN 20001;MODE SING;*OPC?")
        values = pna.query_binary_values("CALC:DATA? SDATA", "d", is_big_endian=True)
    assert np.array_equal(as_complex(values), part.s(np.linspace(10e6, 67e9, 20001))[:, 1, 0])
    assert len(bench.injected) == 1


def test_a_late_reply_outlives_clear_and_answers_the_next_query():
    with served_pna(make_bench("keysight-pna", inject={"kind": "late_reply", "at": 1})) as (_, pna):
        pna.write("SENS:SWE:POIN?")
        pna.clear()
        assert pna.query("*IDN?") == "+201"


@pytest.mark.parametrize(
    "kind",
    ["timeout", "truncated_block", "garbled_block", "queued_error", "overload", "correction_off"],
)
def test_a_seeded_fault_gives_the_same_bytes_as_in_process(kind):
    messages = ["SENS:SWE:MODE SING;*WAI;:FORM REAL,64;:CALC:DATA? SDATA", "SYST:ERR?;:SENS:CORR?"]
    request = "".join(f"{message}\n" for message in messages).encode()

    def in_process(**faults):
        link = make_bench("keysight-pna", seed=5, **faults).link("vna", raw_socket=True)
        link.write(request)
        link.instrument.world.clock.sleep(1)
        return b"".join(reply.data for reply in link.output)

    fault = {"kind": kind, "at": 1}
    with serve(make_bench("keysight-pna", seed=5, inject=fault)) as server:
        port = port_of(server.addresses["vna"])
        with socket.create_connection(("127.0.0.1", port), timeout=10) as client:
            client.sendall(request)
            client.shutdown(socket.SHUT_WR)
            received = b"".join(iter(lambda: client.recv(1 << 16), b""))
    assert received == in_process(inject=fault) != in_process()


def test_a_dropped_connection_is_closed_and_a_new_one_works():
    with serve(
        make_bench("keysight-pna", inject={"kind": "dropped_connection", "at": 1})
    ) as server:
        address = server.addresses["vna"]
        with socket.create_connection(("127.0.0.1", port_of(address)), timeout=10) as client:
            client.sendall(b"*IDN?\n")
            assert client.recv(100) == b""
        with dial(address) as pna:
            assert "HILSIM" in pna.query("*IDN?")


def rewiring(connection):
    return f'SIM:CONN "{json.dumps(dataclasses.asdict(connection)).encode().hex()}"'


def test_a_client_rewires_the_world():
    with served_pna() as (_, pna):
        pna.write(rewiring(Connection("thru", 'Join the ports; it\'s "simple"')))
        assert np.allclose(sweep_pna(pna), 1)
        for message in (
            'SIM:CONN "zz"',
            'SIM:CONN "5b5d"',
            rewiring(Connection("part", "", (1, 5))),
        ):
            pna.write(message)
        assert errors(pna) == [-224] * 3
        assert np.allclose(sweep_pna(pna), 1)


def test_gpib_instruments_are_served_as_through_a_gateway():
    with (
        serve(make_bench({"sweeper": "hp-8340", "meter": "hp-437"})) as server,
        dial(server.addresses["sweeper"]) as source,
        dial(server.addresses["meter"]) as meter,
    ):
        source.write(rewiring(Connection("thru", "")))
        source.query("CW 10 GZ PL -3 DB RF1 OPPL")
        assert float(meter.query("TR2")) == -3
