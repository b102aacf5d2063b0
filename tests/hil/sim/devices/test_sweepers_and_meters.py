import math

import numpy as np
import pytest
from pyvisa.errors import VisaIOError

from tests.support.sim_bench import FlatPart, connect, errors, make_bench

THROUGH_DB = 20 * math.log10(0.5)
READ_DBM = {
    "keysight-epm": "INIT:CONT OFF;:READ?",
    "rs-nrp": "UNIT:POW DBM;:INIT;:FETC?",
    "hp-437": "TR2",
}


def opened(sweeper="keysight-psg", meter="keysight-epm", **options):
    bench = make_bench({"sweeper": sweeper, "meter": meter}, **options)
    resources = connect(bench, "sweeper"), connect(bench, "meter")
    resources[1].timeout = 60_000
    return bench, *resources


@pytest.mark.parametrize("profile", READ_DBM)
def test_the_meter_follows_the_source(profile):
    _, source, meter = opened(meter=profile)
    for level in (-10, -7):
        source.query(f"POW {level};:OUTP ON;*OPC?")
        assert float(meter.query(READ_DBM[profile])) == pytest.approx(level + THROUGH_DB, abs=1e-3)


def test_rf_off_leaves_the_floor_and_sixteen_averages_cut_it_fourfold():
    _, _, meter = opened(ideal=False)
    meter.query("INIT:CONT OFF;:UNIT:POW W;:CAL:ZERO:AUTO ONCE;*OPC?")
    single, averaged = (
        np.array([float(meter.query(f"SENS:AVER:COUN {count};:READ?")) for _ in range(300)])
        for count in (1, 16)
    )
    assert single.min() < 0 < single.max() < 1e-8
    assert np.std(np.diff(single)) / np.std(np.diff(averaged)) == pytest.approx(4, rel=0.2)


@pytest.mark.parametrize("profile", ["keysight-psg", "rs-smb"])
class TestScpiSweepers:
    def test_a_leftover_multiplier_and_offsets_shift_the_output_but_not_the_read_back(
        self, profile
    ):
        bench, source, _ = opened(profile, leftovers=["multiplier", "offsets"])
        source.write("FREQ 30.07 GHZ;:POW -10")
        assert source.query_ascii_values("FREQ?;:POW?", separator=";") == [30.07e9, -10]
        assert (bench.world.source.frequency_hz, bench.world.source.power_dbm) == (15e9, -4)

    def test_leftover_modulation_and_sweeping_change_the_output(self, profile):
        bench, source, _ = opened(profile, leftovers=["modulation", "sweeping"])
        source.write("FREQ 30 GHZ;:POW -10")
        assert bench.world.source.frequency_hz != 30e9
        assert bench.world.source.power_dbm == pytest.approx(-13.01, abs=0.01)

    def test_too_much_power_is_not_levelled(self, profile):
        bench, source, _ = opened(profile)
        source.write("FREQ 40 GHZ;:POW 24;:OUTP ON")
        query = {"keysight-psg": "STAT:QUES:POW:COND?", "rs-smb": "SYST:SERR?"}[profile]
        assert source.query(query) in ("+2", '110,"Output unleveled"')
        assert bench.world.source.power_dbm < 20


def test_the_psg_shows_that_it_is_settling():
    _, psg, _ = opened()
    assert psg.query("FREQ 5 GHZ;:STAT:OPER:COND?;*WAI;:STAT:OPER:COND?") == "+2;+0"


def test_a_reading_taken_while_the_source_settles_is_wrong():
    _, psg, nrp = opened(meter="rs-nrp", ideal=False)
    nrp.write("SENS:AVER:COUN:AUTO OFF;:SENS:AVER:COUN 1")
    psg.write("FREQ 30 GHZ;:POW 0;:OUTP ON")
    early, _, settled = (float(nrp.query("INIT;:FETC?")) for _ in range(3))
    assert early / settled > 1.1


def test_the_level_limit_hides_behind_the_display():
    bench, smb, _ = opened("rs-smb", leftovers="level_limit")
    assert smb.query("*RST;:FREQ 1.1 GHZ;:POW -10;:POW?;:FREQ?") == "-10;1100000000"
    assert bench.world.source.power_dbm == -25


class TestHp8340:
    def status(self, source):
        source.write("OS")
        return tuple(source.read_bytes(2))

    def test_case_and_blanks_mean_nothing(self):
        bench, source, _ = opened("hp-8340")
        source.write("c w 12.5 gz PL-10DBRF1")
        assert (float(source.query("OPCW")), float(source.query("OPPL"))) == (12.5e9, -10)
        assert bench.devices["sweeper"].rf_on
        assert len(source.query("OI")) == 19

    def test_a_preset_sweeps_with_rf_on(self):
        bench, source, _ = opened("hp-8340")
        source.write("IP")
        assert bench.world.source.rf_on
        assert bench.devices["sweeper"]["mode"] != "CW"

    def test_settling_and_syntax_errors_show_in_the_first_byte(self):
        bench, source, _ = opened("hp-8340")
        source.write("CS CW 3 GZ")
        assert self.status(source) == (0, 0)
        bench.world.clock.sleep(0.1)
        assert source.read_stb() == 8
        source.write("*IDN?")
        assert self.status(source) == (8 + 32, 0)

    def test_unlevelled_latches(self):
        _, source, _ = opened("hp-8340")
        source.write("CW 26 GZ PL 20 DB RF1")
        source.write("PL 0 DB")
        assert self.status(source) == (4, 64)
        source.write("CS")
        assert self.status(source) == (0, 0)


class TestEpm:
    @pytest.mark.parametrize(
        ("message", "code"),
        [
            ("SYST:PRES;:READ?", -213),
            ("*RST;:TRIG:SOUR BUS;:READ?", -214),
            ("*RST;:FETC?", -230),
            ("*RST;:INIT;*WAI;:SENS:FREQ 1e9;:FETC?", -230),
            ("SENS:CORR:CFAC 90;:SENS:CORR:CFAC", -221),
        ],
    )
    def test_refusals_send_nothing(self, message, code):
        _, _, meter = opened()
        with pytest.raises(VisaIOError):
            meter.query(message)
        assert errors(meter)[0] == code

    def test_a_reading_takes_50_ms_for_each_average(self):
        bench, source, meter = opened()
        source.write("POW 0;:OUTP ON")
        assert meter.query("*RST;:SENS:AVER:COUN 1024;:READ1?") == "-6.02059991328E+000"
        assert bench.world.clock.now() == pytest.approx(51.2)

    def test_without_the_delay_a_reading_is_mostly_the_old_filter(self):
        _, source, meter = opened()
        meter.query("*RST;:UNIT:POW W;:SENS:AVER:COUN 10;:READ?")
        source.write("POW 0;:OUTP ON")
        assert float(meter.query("TRIG:DEL:AUTO OFF;:READ?")) == pytest.approx(0.25e-3 / 10)

    def test_the_first_reading_after_a_large_step_lags(self):
        _, source, meter = opened(ideal=False)
        source.query("POW 10;:OUTP ON;*OPC?")
        meter.query("*RST;:READ?")
        source.query("POW -10;*OPC?")
        first, second = (float(meter.query("READ?")) for _ in range(2))
        assert first - second == pytest.approx(0.2, abs=0.05)

    def test_the_suffix_is_a_window(self):
        _, source, meter = opened()
        source.write("POW 0;:OUTP ON")
        values = meter.query_ascii_values("*RST;:UNIT2:POW W;:READ1?;:FETC2?", separator=";")
        assert values == pytest.approx([THROUGH_DB, 0.25e-3])

    def test_the_cal_factor_is_that_of_the_frequency_it_was_told(self):
        bench, source, meter = opened(ideal=False)
        source.query("FREQ 40 GHZ;:POW 0;:OUTP ON;*OPC?")
        meter.query("*RST;:UNIT:POW W;:READ?")
        wrong, right = (float(meter.query(f"SENS:FREQ {hz};:READ?")) for hz in (50e6, 40e9))
        factor = bench.devices["meter"].physics.efficiency("meter", 40e9)
        assert wrong / right == pytest.approx(factor, rel=1e-3)
        assert factor < 0.95

    def test_overload_and_log_error(self):
        _, source, meter = opened(part=FlatPart(10.0))
        assert meter.query("*RST;:READ?;:STAT:QUES:POW:COND?") == "+9.91000000000E+037;+8"
        source.write("POW 5;:OUTP ON")
        assert meter.query("READ?;:STAT:QUES:POW:COND?") == "+9.90000000000E+037;+2"
        assert errors(meter) == [-231, -231]

    def test_zeroing_fails_if_rf_comes_on_before_it_ends(self):
        bench, source, meter = opened(ideal=False)
        meter.write("CAL1:ZERO:AUTO ONCE")
        source.write("POW 0;:OUTP ON")
        assert meter.query("*OPC?;:SYST:ERR?") == '+1;-231,"Data questionable;ZERO ERROR"'
        assert not bench.devices["meter"].zeroed


class TestNrp:
    def test_fetch_repeats_the_last_result(self):
        _, source, nrp = opened(meter="rs-nrp")
        source.write("POW 0;:OUTP ON")
        first = nrp.query('*RST;:SENS:FUNC "POW:AVG";:INIT:IMM;:FETC?')
        source.write("OUTP OFF")
        assert nrp.query("FETC?") == first
        assert float(first) == pytest.approx(0.25e-3)

    def test_a_reading_takes_two_apertures_for_each_average(self):
        bench, _, nrp = opened(meter="rs-nrp")
        nrp.query("SENS:POW:AVG:APER 0.02;:SENS:AVER:COUN 8;COUN:AUTO OFF;:INIT;*OPC?")
        assert bench.world.clock.now() == pytest.approx(8 * 2 * 0.02)

    def test_a_moving_filter_gives_partial_results(self):
        _, source, nrp = opened(meter="rs-nrp", leftovers="averaging")
        source.write("POW 0;:OUTP ON")
        assert float(nrp.query("INIT;:FETC?")) == pytest.approx(0.25e-3 / 512)

    def test_it_has_no_read_query(self):
        _, _, nrp = opened(meter="rs-nrp")
        nrp.write("READ?")
        assert errors(nrp) == [-113]

    def test_an_old_sensor_says_1_for_off_and_2_for_on(self):
        _, _, nrp = opened(meter="rs-nrp", variants="nrp_z")
        assert nrp.query("INIT:CONT?;:SENS:AVER:STAT?") == "1;2"


class TestHp437:
    @pytest.fixture
    def lit(self):
        bench, source, meter = opened(meter="hp-437")
        source.write("POW 0;:OUTP ON")
        return bench, source, meter

    def test_a_bare_read_gives_a_reading(self, lit):
        _, _, meter = lit
        meter.write("FM1EN")
        assert meter.read_raw() == b"-6.0206E+00\r\n"

    def test_cal_factor_and_units(self, lit):
        assert lit[2].query("KB50EN LN TR2") == "+5.0000E-04"

    def test_relative_mode_changes_both_units(self, lit):
        assert (lit[2].query("RL1 TR2"), lit[2].query("LN TR2")) == ("+0.0000E+00", "+1.0000E+02")

    def test_tr1_adds_one_sample_and_tr2_ends_in_hold(self, lit):
        _, source, meter = lit
        assert meter.query("LN FM4EN TR2") == "+2.5000E-04"
        source.write("OUTP OFF")
        assert meter.read() == "+2.5000E-04"
        assert meter.query("TR1") == "+1.8750E-04"

    def test_a_code_after_the_trigger_ends_the_reading(self, lit):
        with pytest.raises(VisaIOError):
            lit[2].query("TR2 LN")

    @pytest.mark.parametrize(
        ("message", "code"),
        [("KB200EN", "050"), ("FR2000GZ", "082"), ("XX", "091"), ("KB90", "091")],
    )
    def test_entry_errors(self, lit, message, code):
        meter = lit[2]
        meter.write(message)
        assert meter.read_stb() == 4
        assert (meter.query("ERR?"), meter.query("ERR?")) == (code, "000")

    @pytest.mark.parametrize(("interruption", "status"), [("", 2), ("SM", 0)])
    def test_only_a_serial_poll_leaves_a_zero_running(self, interruption, status):
        bench, _, meter = opened(meter="hp-437")
        meter.write("CS ZE")
        assert meter.read_stb() == 0
        if interruption:
            message = meter.query(interruption)
            assert (len(message), message[4:6]) == (26, "06")
        bench.world.clock.sleep(20)
        assert meter.read_stb() == status

    def test_it_cannot_zero_with_rf_on(self, lit):
        bench, _, meter = lit
        meter.write("CS ZE")
        bench.world.clock.sleep(20)
        assert (meter.read_stb(), meter.query("ERR?")) == (8, "001")
