"""Each analyzer family against a transcript written from its protocol, not from the simulator."""

import numpy as np
import pytest

from instruments.errors import InstrumentError, SettingError, TransientError
from instruments.roles import Stimulus
from tests.support.scripted import Script, block, hp_block

OK = '+0,"No error"'
STIMULUS = (
    "SENS1:FREQ:STAR?;:SENS1:FREQ:STOP?;:SENS1:SWE:POIN?;:SENS1:{}?;:SOUR1:POW?;"
    ":SENS1:AVER:COUN?;:SENS1:AVER?"
)
BWID, BAND = STIMULUS.format("BWID"), STIMULUS.format("BAND")
SET = "+2.65000000010E+010;+4.0E+010;+2;+1.0E+003;-1.0E+001"
AXIS = block(26500000001, 40e9)
TRACE = block(0.5, -0.25, 0.125, 0.0)


def assert_is_the_trace(values):
    np.testing.assert_array_equal(values, [0.5 - 0.25j, 0.125])


def configured_pna(indicator="INT"):
    script = Script(is_socket=True)
    script.expect(f"""
        *IDN? -> Agilent Technologies,N5245A,MY52451750,A.10.49.08
        SYST:ERR? -> -113,"Undefined header"
        SYST:ERR? -> {OK}
        SYST:ERR?;:SYST:CAP:FREQ:MIN?;:SYST:CAP:FREQ:MAX?;:SYST:CAP:POIN:MAX? -> {OK};+1E7;+5E10;+100001
        SYST:ERR?;:SYST:CHAN:CAT? -> {OK};"1,3"
        SYST:ERR?;:{BWID};:SENS1:SWE:TYPE?;:SENS1:CORR:STAT?;:SOUR1:POW:COUP?;:SENS1:AVER:MODE?;:SENS3:SWE:MODE?;:SENS1:SWE:GRO:COUN?;:TRIG:SOUR?;:SENS1:SWE:MODE? -> {OK};2E10;5E10;+201;1E5;0;+1;0;LIN;1;0;POIN;CONT;+1;EXT;CONT
        SYST:ERR?;:CALC1:PAR:CAT:EXT?;:CALC1:PAR:SEL? -> {OK};"CH1_S11_1,S11,hil_S12,S12";"CH1_S11_1"
    """)  # noqa: E501
    vna = script.open("vna")
    script.expect(
        f"""
        SENS1:SWE:MODE HOLD
        TRIG:SOUR IMM
        SENS1:SWE:GRO:COUN 4
        SOUR1:POW:COUP ON
        SENS1:AVER:MODE SWE
        SENS3:SWE:MODE HOLD
        CALC1:PAR:SEL 'hil_S12'
        CALC1:PAR:DEL 'hil_S12'
        CALC1:PAR:DEF:EXT 'hil_S21','S21'
        CALC1:PAR:SEL 'hil_S21'
        FORM REAL,64
        FORM:BORD SWAP
        SENS1:SWE:TYPE LIN
        SENS1:FREQ:STAR 26500000001
        SENS1:FREQ:STOP 40000000000
        SENS1:SWE:POIN 2
        SENS1:BWID 900
        SOUR1:POW -10
        SENS1:AVER:COUN 4
        SENS1:AVER ON
        {BWID};:SENS1:CORR:STAT?;:SENS1:SWE:TIME?;:SYST:ERR? -> {SET};+4;1;1;+2.5E-002;{OK}
        CALC1:PAR:SEL 'hil_S21';:CALC1:CORR:IND?;:SYST:ERR? -> {indicator};{OK}
        SENS1:X? -> $axis
        """,
        axis=AXIS,
    )
    setup = vna.configure(Stimulus(26500000001, 40e9, 2, 900, -10, 4), ["S21"], corrected=True)
    return script, vna, setup


PNA_SWEEP = f"""
    ABOR
    SYST:ERR? -> {OK}
    SENS1:AVER:CLE
    SENS1:SWE:MODE GRO
    SENS1:SWE:MODE? -> GRO
    SENS1:SWE:MODE? -> HOLD
    *WAI
    CALC1:PAR:SEL 'hil_S21'
    CALC1:DATA? SDATA -> $trace"""
PNA_CHECK = f"\n{BWID};:SENS1:CORR:STAT?;:OUTP?;:SYST:ERR? -> "


def test_keysight_pna():
    script, vna, setup = configured_pna()
    assert (vna.name, vna.identity.serial) == ("keysight-pna", "MY52451750")
    assert [error.code for error in vna.stale_errors] == [-113]
    assert vna.calibrated_span() == (20e9, 50e9)
    assert setup.stimulus == Stimulus(26500000001, 40e9, 2, 1000, -10, 4)
    assert (setup.correction, setup.sweep_time_s) == ("interpolated", 0.025)
    script.expect(
        f"OUTP 1\nOUTP?;:SYST:ERR? -> 1;{OK}{PNA_SWEEP}{PNA_CHECK}{SET};+4;1;1;1;{OK}", trace=TRACE
    )
    vna.rf_on()
    assert_is_the_trace(vna.sweep()["S21"])
    script.expect(f"""
        OUTP 0
        OUTP?;:SYST:ERR? -> 0;{OK}
        CALC1:PAR:SEL 'hil_S21'
        CALC1:PAR:DEL 'hil_S21'
        CALC1:PAR:SEL 'CH1_S11_1'
        SENS1:FREQ:STAR 2E10
        SENS1:FREQ:STOP 5E10
        SENS1:SWE:POIN +201
        SENS1:BWID 1E5
        SOUR1:POW 0
        SENS1:AVER:COUN +1
        SENS1:AVER 0
        SENS1:SWE:TYPE LIN
        SOUR1:POW:COUP 0
        SENS1:AVER:MODE POIN
        SENS3:SWE:MODE CONT
        SENS1:SWE:GRO:COUN +1
        TRIG:SOUR EXT
        SENS1:SWE:MODE CONT
        SENS1:CORR:STAT?;:SYST:ERR? -> 0;{OK}
        SENS1:CORR:STAT ON
        SYST:ERR? -> {OK}
    """)
    vna.close()
    script.assert_finished()


def test_an_analyzer_that_lacks_abort_is_not_sent_it_again():
    script, vna, _ = configured_pna()
    checked = f"{PNA_SWEEP}{PNA_CHECK}{SET};+4;1;1;0;{OK}"
    script.expect(checked.replace("ABOR", 'ABOR\nSYST:ERR? -> -113,"Undefined"'), trace=TRACE)
    assert_is_the_trace(vna.sweep()["S21"])
    script.expect(checked.partition(OK)[2], trace=TRACE)
    assert_is_the_trace(vna.sweep()["S21"])


def test_a_pna_trace_that_the_calibration_does_not_cover_is_uncorrected():
    assert configured_pna(indicator="NONE")[2].correction == "off"


@pytest.mark.parametrize(
    ("state", "what"),
    [(f"{SET};+4;1;0;1", "error correction"), (f"{SET};+4;0;1;1", "sweep settings")],
)
def test_a_change_at_the_front_panel_stops_the_measurement(state, what):
    script, vna, _ = configured_pna()
    script.expect(f"{PNA_SWEEP}{PNA_CHECK}{state};{OK}", trace=TRACE)
    with pytest.raises(InstrumentError, match=what) as caught:
        vna.sweep()
    assert not isinstance(caught.value, TransientError)


def test_data_in_the_other_byte_order_are_refused():
    script, vna, _ = configured_pna()
    swapped = np.array([0.123, -0.456, 0.789, 0.012], ">f8").view("<f8")
    script.expect(PNA_SWEEP, trace=block(*swapped))
    with pytest.raises(TransientError, match="garbled numbers"):
        vna.sweep()


@pytest.mark.parametrize(
    ("label", "correction"), [("CAI", "interpolated"), ("CAL OFF", "off"), ("", "off")]
)
def test_rs_zna(label, correction):
    script = Script()
    script.expect(f"""
        *IDN? -> Rohde&Schwarz,ZVA40-4Port,1145101099999999,3.50
        SYST:ERR? -> 0,"No error"
        SYST:ERR?;:SYST:FREQ? MIN;:SYST:FREQ? MAX -> {OK};10000000;40000000000
        SYST:ERR?;:CONF:CHAN:CAT? -> {OK};'1,Ch1,2,Ch7'
        SYST:ERR?;:{BAND};:SENS1:SWE:TYPE?;:SENS1:CORR:STAT?;:TRIG1:SOUR?;:INIT1:SCOP?;:INIT2:CONT?;:SENS1:SWE:COUN?;:INIT1:CONT? -> {OK};1e7;2e10;201;1e4;0;10;0;LIN;1;IMM;ALL;1;5;1
        SYST:ERR?;:CALC1:PAR:CAT?;:CALC1:PAR:SEL? -> {OK};'Trc1,S21';'Trc1'
        SYST:ERR?;:SENS1:CORR:SST? -> {OK};'CAL'
    """)  # noqa: E501
    vna = script.open("vna")
    assert (vna.name, vna.limits.max_points) == ("rs-zna", 60001)
    script.expect(
        f"""
        INIT1:CONT OFF
        SENS1:SWE:COUN 1
        INIT1:SCOP SING
        INIT2:CONT OFF
        CALC1:PAR:SDEF 'hil_S11','S11'
        CALC1:PAR:SEL 'hil_S11'
        FORM REAL,64
        FORM:BORD SWAP
        SENS1:SWE:TYPE LIN
        SENS1:FREQ:STOP 40000000000
        SENS1:FREQ:STAR 26500000001
        SENS1:SWE:POIN 2
        SENS1:BAND 1000
        SOUR1:POW -10
        SENS1:AVER:COUN 1
        SENS1:AVER OFF
        {BAND};:SENS1:CORR:STAT?;:SENS1:SWE:TIME?;:SYST:ERR? -> {SET};1;0;1;0.01;{OK}
        CALC1:PAR:SEL 'hil_S11'
        SYST:ERR?;:SENS1:CORR:SST? -> {OK};'{label}'
        CALC1:DATA:STIM? -> $axis
        *ESR? -> 1
        INIT1:IMM
        *OPC
        *ESR? -> 0
        *ESR? -> 1
        CALC1:PAR:SEL 'hil_S11'
        CALC1:DATA? SDAT -> $trace
        {BAND};:SENS1:CORR:STAT?;:OUTP1?;:SYST:ERR? -> {SET};1;0;1;0;{OK}
        OUTP1 0
        OUTP1?;:SYST:ERR? -> 0;{OK}
        """,
        axis=AXIS,
        trace=TRACE,
    )
    setup = vna.configure(Stimulus(26500000001, 40e9, 2, 1000, -10), ["S11"], corrected=True)
    assert setup.correction == correction
    assert_is_the_trace(vna.sweep()["S11"])
    vna.rf_off()
    script.assert_finished()


@pytest.mark.parametrize(
    ("identity", "name", "is_socket"),
    [
        ("Agilent Technologies,E5071C,MY46107723,A.09.30", "keysight-ena", True),
        ("CMT, M5180, 23047001, 25.3.1/2", "copper-mountain", False),
        ("CMT, M5180, 23047001, 25.3.1/2", "copper-mountain", True),
    ],
)
@pytest.mark.parametrize(("kind", "state"), [("SOLT2,1,2,0,0", "on"), ("NONE,0,0,0,0", "off")])
def test_ena_and_copper_mountain(identity, name, is_socket, kind, state):
    script = Script(is_socket=is_socket)
    script.expect(f"""
        *IDN? -> {identity}
        SYST:ERR? -> {OK}
        SYST:ERR?;:SERV:SWE:FREQ:MIN?;:SERV:SWE:FREQ:MAX?;:SERV:SWE:POIN? -> {OK};3e5;18e9;1601
        SYST:ERR?;:SERV:CHAN:COUN? -> {OK};+3
        SYST:ERR?;:{BWID};:SENS1:SWE:TYPE?;:SENS1:CORR:STAT?;:SOUR1:POW:PORT:COUP?;:INIT2:CONT?;:INIT3:CONT?;:TRIG:AVER?;:INIT1:CONT?;:TRIG:SOUR? -> {OK};8e9;12e9;2;1e4;0;16;0;LIN;1;1;0;1;0;1;INT
        CALC1:PAR:COUN? -> +2
    """)  # noqa: E501
    vna = script.open("vna")
    is_text, is_timed = name == "copper-mountain" and is_socket, name == "keysight-ena"
    data_format = "FORM:DATA ASC" if is_text else "FORM:DATA REAL\nFORM:BORD SWAP"
    timing, time = (";:SENS1:SWE:TIME?", ";0.1") if is_timed else ("", "")
    script.expect(
        f"""
        TRIG:SOUR BUS
        INIT1:CONT ON
        TRIG:AVER ON
        INIT3:CONT OFF
        CALC1:PAR:COUN 3
        CALC1:PAR3:DEF S21
        {data_format}
        SENS1:SWE:TYPE LIN
        SENS1:FREQ:STAR 8000000000
        SENS1:FREQ:STOP 12000000000
        SENS1:SWE:POIN 2
        SENS1:BWID 1000
        SOUR1:POW -10
        SENS1:AVER:COUN 8
        SENS1:AVER ON
        {BWID};:SENS1:CORR:STAT?{timing};:SYST:ERR? -> 8e9;12e9;2;1e3;-10;8;1;1{time};{OK}
        SYST:ERR?;:SENS1:CORR:TYPE3? -> {OK};{kind}
        SENS1:FREQ:DATA? -> $axis
        ABOR
        SYST:ERR? -> {OK}
        SENS1:AVER:CLE
        *ESR? -> +0
        TRIG:SING
        *OPC
        *ESR? -> +1
        CALC1:PAR3:SEL
        CALC1:DATA:SDAT? -> $trace
        {BWID};:SENS1:CORR:STAT?;:OUTP?;:SYST:ERR? -> 8e9;12e9;2;1e3;-10;8;1;1;0;{OK}
        """,
        axis=b"8E+09,1.2E+10\n" if is_text else block(8e9, 12e9),
        trace=b"+5.0E-01,-2.5E-01,1.25E-1,0\n" if is_text else TRACE,
    )
    setup = vna.configure(Stimulus(8e9, 12e9, 2, 1000, -10, 8), ["S21"], corrected=True)
    assert (vna.name, setup.correction, list(setup.frequency_hz)) == (name, state, [8e9, 12e9])
    assert_is_the_trace(vna.sweep()["S21"])
    script.assert_finished()


def test_hp_8753():
    script = Script()
    no_errors = 'OUTPERRO; -> 0,"NO ERRORS"'
    stimulus = """STAR?; -> 4.0E+09
        STOP?; -> 6.0E+09
        POIN?; -> 3.00000E+00
        IFBW?; -> 3.0E+03
        AVERO?; -> 1
        AVERFACT?; -> 1.6E+01"""
    script.expect(f"""
        OUTPIDEN; -> HEWLETT PACKARD,8753E,0,7.10
        {no_errors}
        SOUP?; -> 1
        POWE?; -> 0
        {stimulus}
        CONT?; -> 1
        S11?; -> 1
        CORR?; -> 1
    """)
    vna = script.open("vna", driver="hp-8720")
    script.expect(
        f"""
        HOLD;
        LINFREQ;
        STOP?; -> 6.0E+09
        STAR 4000000000.000 HZ;
        STOP 6000000000.000 HZ;
        POIN 3;
        IFBW 3000;
        AVERFACT 16;
        AVERO1;
        POWE -10;
        POWE?; -> -1.0E+01
        {stimulus}
        {no_errors}
        S21;
        CORR?; -> 1
        OUTPLIML; -> $axis
        SWET?; -> 1.0E-01
        {no_errors}
        SOUP1;
        SOUP?; -> 1
        S21;
        AVERREST;OPC?;NUMG 16; -> 1
        FORM2;OUTPDATA; -> $trace
        CORR?; -> 1
        {stimulus}
        {no_errors}
        SOUP0;
        SOUP?; -> 0
        """,
        axis=b" 4.0E+09, -1, 0, 0\n 5.0E+09, -1, 0, 0\n 6.0E+09, -1, 0, 0\n",
        trace=hp_block([0.5, -0.25, 8.625, 0, 0, 1]),  # 8.625 holds the byte of a line feed
    )
    setup = vna.configure(Stimulus(4e9, 6e9, 3, 5000, -10, 16), ["S21"], corrected=True)
    assert (setup.stimulus.if_bandwidth_hz, list(setup.frequency_hz)) == (3000, [4e9, 5e9, 6e9])
    vna.rf_on()
    assert list(vna.sweep()["S21"]) == [0.5 - 0.25j, 8.625, 1j]
    vna.rf_off()
    script.assert_finished()
    with pytest.raises(SettingError, match="cannot sweep 200 points"):
        vna.check(Stimulus(4e9, 6e9, 200, 1000, -10))


def test_hp_8510():
    script = Script()
    no_errors = 'OUTPERRO; -> 0,"NO ERRORS"'
    grid = "STAR;OUTPACTI; -> 2.65E+10\nSTOP;OUTPACTI; -> 4.0E+10\nPOIN;OUTPACTI; -> 5.1E+01"
    script.expect(f"""
        *IDN?
        (clear)
        OUTPIDEN; -> HP8510C.07.14: Aug 26  1998
        OUTPERRO; -> 1,"SYNTAX ERROR"
        {no_errors}
        {grid}
    """)
    vna = script.open("vna")
    assert (vna.name, vna.identity.model, vna.stale_errors) == ("hp-8510", "8510C", [])
    script.expect(
        f"""
        STEP;
        AVERON 1;
        STOP;OUTPACTI; -> 4.0E+10
        STAR 26500000000.000;
        STOP 40000000000.000;
        POIN51;
        {grid}
        {no_errors}
        POWE -10;
        POWE;OUTPACTI; -> -1.0E+01
        {no_errors}
        S12;
        SING;
        OUTPSTAT; -> 0,0
        FORM2;OUTPDATA; -> $first
        SING;
        OUTPSTAT; -> 0,0
        FORM2;OUTPDATA; -> $second
        {grid}
        {no_errors}
        POWE -110;
        POWE;OUTPACTI; -> -1.1E+02
        {no_errors}
        """,
        first=hp_block([0.5, 0] * 51),
        second=hp_block([0.25, 1] * 51),
    )
    setup = vna.configure(Stimulus(26.5e9, 40e9, 51, 1000, -10, 2), ["S12"], corrected=True)
    assert (setup.correction, setup.frequency_hz[1]) == ("unknown", 26.77e9)
    vna.rf_on()
    assert list(vna.sweep()["S12"]) == [0.375 + 0.5j] * 51
    vna.rf_off()
    script.assert_finished()
