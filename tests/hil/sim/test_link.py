"""A raw socket and a bus, as pyvisa shows them in process."""

import time

import numpy as np
import pytest
from pyvisa.errors import VisaIOError

from tests.support.sim_bench import FlatPart, as_complex, connect, errors, make_bench

SLOW_SWEEP = "SENS:BWID 10;SWE:MODE SING"  # 201 points, two ports: 40 s


def test_a_timeout_passes_on_the_virtual_clock_alone(monkeypatch):
    monkeypatch.setattr(time, "sleep", pytest.fail)
    bench = make_bench("keysight-pna")
    pna = connect(bench)
    pna.timeout = 30_000
    with pytest.raises(VisaIOError, match="VI_ERROR_TMO"):
        pna.query(f"{SLOW_SWEEP};*OPC?")
    assert bench.world.clock.now() == 30
    assert pna.read() == "+1"
    assert bench.world.clock.now() == pytest.approx(2 * 201 / 10, rel=0.01)


def test_on_a_socket_a_missed_reply_answers_the_next_query_even_after_clear():
    pna = connect(make_bench("keysight-pna"))
    pna.write(f"{SLOW_SWEEP};*OPC?")
    pna.clear()
    pna.timeout = 60_000
    assert pna.query("*IDN?") == "+1"


def test_commands_wait_behind_a_wait_but_not_on_another_connection():
    bench = make_bench("keysight-pna")
    first, second = connect(bench), connect(bench)
    first.write(f"{SLOW_SWEEP};*OPC?")
    first.write("OUTP OFF")
    assert second.query("OUTP?") == "1"
    bench.world.clock.sleep(60)
    assert not bench.devices["vna"].rf_on


def test_the_side_channel_clears_a_socket():
    bench = make_bench("keysight-pna")
    pna = connect(bench)
    port = int(pna.query("SYST:COMM:TCP:CONT?"))
    pna.write(f"{SLOW_SWEEP};*OPC?")
    address = bench.addresses["vna"].replace("5025", str(port))
    assert bench.manager.open_resource(address, read_termination="\n").query("DCL") == "DCL"
    assert pna.query("*IDN?").startswith("Keysight")


def test_a_socket_has_no_end_no_serial_poll_and_no_query_errors():
    pna = connect(make_bench("keysight-pna"))
    with pytest.raises(VisaIOError, match="NSUP_OPER"):
        pna.read_stb()
    pna.read_termination = None
    with pytest.raises(VisaIOError, match="VI_ERROR_TMO"):
        pna.query("*IDN?")
    pna.read_termination = "\n"
    assert errors(pna) == []


def test_a_bus_drops_an_unread_reply_and_knows_a_read_without_a_query():
    pna = connect(make_bench("keysight-pna"), interface="GPIB INSTR")
    pna.write("*IDN?")
    assert pna.read_stb() == 16
    assert pna.query("SENS:SWE:POIN?") == "+201"
    with pytest.raises(VisaIOError, match="VI_ERROR_TMO"):
        pna.read()
    assert errors(pna) == [-410, -420]


def test_a_device_clear_ends_a_wait_on_a_bus():
    pna = connect(make_bench("keysight-pna"), interface="TCPIP INSTR")
    pna.write(f"{SLOW_SWEEP};*OPC?")
    pna.clear()
    assert pna.query("SENS:SWE:MODE?") == "SING"
    assert errors(pna) == []


@pytest.mark.parametrize("terminated", [True, False])
def test_a_block_holding_line_feeds_is_exact_and_leaves_the_link_in_step(terminated):
    part = FlatPart(delay_s=1e-9)
    bench = make_bench(
        "keysight-pna", part=part, variants=[] if terminated else "no_lf_after_block"
    )
    pna = connect(bench)
    pna.query("CALC:PAR:MOD S21;:FORM REAL,64;:FORM:BORD SWAP;:SENS:SWE:MODE SING;*OPC?")
    values = pna.query_binary_values("CALC:DATA? SDATA", "d", expect_termination=terminated)
    expected = part.s(np.linspace(10e6, 67e9, 201))[:, 1, 0]
    assert b"\n" in expected.tobytes()
    assert np.array_equal(as_complex(values), expected)
    assert pna.query("SENS:SWE:POIN?") == "+201"


def test_an_unknown_address_is_not_found():
    with pytest.raises(VisaIOError, match="RSRC_NFOUND"):
        make_bench("keysight-pna").manager.open_resource("GPIB0::29::INSTR")


def test_benches_share_nothing():
    first, second = make_bench("keysight-pna"), make_bench("keysight-pna")
    connect(first).write("OUTP OFF")
    first.close()
    assert connect(second).query("OUTP?") == "1"
