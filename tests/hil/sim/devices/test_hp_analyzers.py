import numpy as np
import pytest
from pyvisa.errors import VisaIOError

from tests.support.sim_bench import S12, S21, as_complex, connect, make_bench


def opened(profile="hp-8720", **options):
    bench = make_bench(profile, **options)
    resource = connect(bench)
    resource.timeout = 60_000
    return bench, resource


@pytest.mark.parametrize("profile", ["hp-8720", "hp-8510"])
@pytest.mark.parametrize(
    ("form", "header", "layout"),
    [(2, b"#A\x01\x98", ">c8"), (3, b"#A\x03\x30", ">c16"), (5, b"#A\x98\x01", "<c8")],
)
def test_a_binary_block_has_a_binary_count_and_nothing_after_it(profile, form, header, layout):
    _, hp = opened(profile)
    hp.read_termination = None
    hp.write(f"POIN51;S12;SING;FORM{form};OUTPDATA;")
    assert hp.read_raw() == header + np.full(51, S12, layout).tobytes()


def test_a_read_that_stops_at_a_line_feed_gets_one_point():
    _, hp = opened()
    first = hp.query("S21;SING;FORM4;OUTPDATA;")
    assert len(first) + 1 == 50
    assert as_complex(first.split(",")) == [S21]


def test_the_axis_is_the_first_of_four_numbers_on_each_line():
    _, hp = opened()
    hp.read_termination = None
    rows = np.loadtxt(
        hp.query("star 1 ghz;STOP 2000 MHZ;POIN 3;OUTPLIML;").splitlines(), delimiter=","
    )
    assert rows.shape == (3, 4)
    assert rows[:, 0].tolist() == [1e9, 1.5e9, 2e9]


def test_completion_is_asked_for_before_the_command():
    bench, hp = opened()
    assert hp.query("IFBW 100;OPC?;NUMG 3;") == "1"
    assert bench.world.clock.now() == pytest.approx(3 * 2 * 201 / 100, rel=0.05)
    with pytest.raises(VisaIOError):
        hp.query("SING;OPC?;")


def test_counts_are_rounded_and_come_back_as_floats():
    _, hp = opened()
    assert hp.query("POIN 300;POIN?;").strip() == "4.010000000000000E+02"
    assert float(hp.query("STAR 2 GHZ;STAR;OUTPACTI;")) == 2e9
    assert hp.query("OUTPERRO;") == '0,"NO ERRORS"'


def test_without_correction_only_the_parameter_shown_is_measured():
    _, hp = opened(calibrated=False)
    assert as_complex(hp.query("S21;SING;S12;OUTPDATA;").split(",")) == [0]


def test_a_syntax_error_stays_flagged_until_a_device_clear():
    _, hp = opened()
    hp.write("STAR 2 GHZ STOP 3 GHZ;POIN 11;")
    assert hp.read_stb() == 8
    assert hp.query("OUTPERRO;") == '33,"SYNTAX ERROR"'
    assert [float(hp.query(text)) for text in ("STAR?", "POIN?", "ESR?", "ESR?")] == [
        5e7,
        11,
        32,
        32,
    ]
    hp.clear()
    assert hp.query("ESR?") == "0"


@pytest.mark.parametrize("query", ["*IDN?", "POIN?;", "CORR?;", "IFBW;OUTPIDEN?;", "OPC?;SING;"])
def test_the_8510_knows_no_queries(query):
    _, hp = opened("hp-8510")
    with pytest.raises(VisaIOError):
        hp.query(query)


def test_the_8510_gives_its_status_only_after_the_sweep():
    _, hp = opened("hp-8510")
    hp.timeout = 1000
    with pytest.raises(VisaIOError):
        hp.query("AVERON 8;SING;OUTPSTAT;")
    hp.timeout = 5000
    assert hp.read() == "0,0"


def test_a_ramp_sweep_is_not_where_the_8510_says():
    bench, hp = opened("hp-8510", leftovers="ramp_sweep")
    assert bench.devices["vna"].frequencies()[-1] > float(hp.query("STOP;OUTPACTI;")) + 10e6
    hp.write("STEP;")
    assert bench.devices["vna"].frequencies()[-1] == 50e9
