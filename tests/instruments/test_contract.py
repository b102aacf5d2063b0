"""What every driver of a role must do, on every link. It asks nothing that hardware cannot show.

`--hardware ROLE=ADDRESS` runs it on a real instrument instead.
"""

import math
from dataclasses import replace

import numpy as np
import pytest

from instruments.errors import InstrumentError, SettingError
from instruments.registry import open_instrument
from instruments.roles import Stimulus
from tests.support.driven import FAMILIES, PARAMETERS, driven, links
from tests.support.hardware import ROLES, hardware_addresses


def pytest_generate_tests(metafunc):
    hardware = hardware_addresses(metafunc.config)
    for fixture in set(metafunc.fixturenames) & {*ROLES, "source", "instrument"}:
        roles = {"source": ("vna", "sweeper"), "instrument": ROLES}.get(fixture, (fixture,))
        if hardware:
            cases = [(role, None, hardware[role]) for role in roles if role in hardware]
        else:
            cases = [(r, name, link) for r in roles for name in FAMILIES[r] for link in links(name)]
        ids = [f"{name or role}, {link}" for role, name, link in cases]
        metafunc.parametrize(fixture, cases, ids=ids, indirect=True)


def connected(request):
    role, name, link = request.param
    if name is None:
        driver = open_instrument(link, role)
        yield driver
        driver.close()
    else:
        with driven(name, link, ideal=False) as simulated:
            assert simulated.driver.name == name
            yield simulated.driver
            simulated.driver.close()


vna, sweeper, meter, source, instrument = (
    pytest.fixture(connected, name=name) for name in (*ROLES, "source", "instrument")
)


@pytest.fixture
def stimulus(pytestconfig):
    start_hz, stop_hz = map(float, pytestconfig.getoption("--hardware-band").split(","))
    return Stimulus(start_hz, stop_hz, 51, 1000.0, pytestconfig.getoption("--hardware-power"))


def configure(source, stimulus):
    if source.role == "vna":
        source.configure(stimulus, ["S21"], corrected=False)
    else:
        source.configure(stimulus.power_dbm)


def test_it_is_known_and_left_with_no_error_and_can_be_resynchronised(instrument):
    assert instrument.recognises(instrument.identity.text)
    assert instrument.drain_errors() == []
    instrument.transport.write(instrument.identity_query)  # a reply that nobody reads
    instrument.resynchronise()
    assert instrument.drain_errors() == []
    assert instrument.transport.query(instrument.identity_query) == instrument.identity.text


def test_rf_goes_on_only_at_a_level_that_was_set(source, stimulus):
    with pytest.raises(InstrumentError, match="configure first"):
        source.rf_on()
    configure(source, stimulus)
    source.rf_on()
    source.rf_off()
    assert source.drain_errors() == []


def test_a_closed_driver_says_so(source):
    source.close()
    with pytest.raises(InstrumentError, match="closed"):
        source.rf_off()


def test_a_sweep_is_what_was_asked_for(vna, stimulus):
    setup = vna.configure(stimulus, PARAMETERS, corrected=False)
    assert setup.stimulus.power_dbm == pytest.approx(stimulus.power_dbm, abs=0.05)
    assert setup.correction in ("off", "unknown")
    wanted_hz = np.linspace(stimulus.start_hz, stimulus.stop_hz, 51)
    np.testing.assert_allclose(setup.frequency_hz, wanted_hz, rtol=0, atol=1e5)
    vna.rf_on()
    first, second = vna.sweep(), vna.sweep()
    assert tuple(first) == PARAMETERS
    for name in PARAMETERS:
        assert first[name].shape == (51,)
        assert np.all(np.abs(first[name]) < 10)
        assert not np.array_equal(first[name], second[name])  # fresh noise
    if vna.has_switch_terms:
        assert [term.shape for term in vna.switch_terms()] == [(51,), (51,)]
        assert tuple(vna.sweep()) == PARAMETERS


def test_a_sweep_can_move_up_and_down_with_rf_on(vna, stimulus):
    low, a, b, high = np.linspace(stimulus.start_hz, stimulus.stop_hz, 4).round(-6)
    for start_hz, stop_hz, name in ((low, a, "S11"), (b, high, "S22"), (low, a, "S21")):
        part = replace(stimulus, start_hz=start_hz, stop_hz=stop_hz, points=101, averages=2)
        setup = vna.configure(part, [name], corrected=False)
        vna.rf_on()
        assert list(setup.frequency_hz[[0, -1]]) == pytest.approx([start_hz, stop_hz], abs=1e5)
        assert setup.stimulus.averages == 2
        assert vna.sweep()[name].shape == (101,)


@pytest.mark.parametrize(
    "change", [{"stop_hz": 5e12}, {"points": 10**7}, {"averages": 10**6}, {"start_hz": math.nan}]
)
def test_an_impossible_sweep_is_refused(vna, stimulus, change):
    with pytest.raises(SettingError):
        vna.configure(replace(stimulus, **change), ["S21"], corrected=False)
    assert vna.configure(stimulus, ["S21"], corrected=False).stimulus.points == 51


def test_only_s_parameters_reach_a_command(vna, stimulus):
    with pytest.raises(SettingError, match="Choose from"):
        vna.configure(stimulus, ["S21';*RST"], corrected=True)


def test_a_sweeper_tunes_to_the_hertz_or_as_near_as_it_can(sweeper, stimulus):
    assert sweeper.configure(stimulus.power_dbm) == pytest.approx(stimulus.power_dbm, abs=0.05)
    sweeper.rf_on()
    for frequency_hz in (stimulus.start_hz + 123, stimulus.stop_hz, stimulus.stop_hz):
        assert sweeper.tune(frequency_hz) == pytest.approx(frequency_hz, abs=4)
        assert sweeper.levelled() in (True, None)


def test_an_impossible_frequency_or_level_is_refused(sweeper, stimulus):
    with pytest.raises(SettingError):
        sweeper.configure(-300)
    sweeper.configure(stimulus.power_dbm)
    with pytest.raises(SettingError):
        sweeper.tune(5e12)
    assert sweeper.tune(stimulus.start_hz) == stimulus.start_hz


def test_a_zeroed_meter_reads_fresh_noise(meter, stimulus):
    meter.configure()
    meter.zero()
    readings = [meter.read(stimulus.start_hz, averages) for averages in (1, 3, 3, 4)]
    assert all(abs(reading.watts) < 1e-5 for reading in readings)
    assert len({reading.watts for reading in readings}) > 1
    assert meter.drain_errors() == []


def test_an_impossible_reading_is_refused(meter, stimulus):
    for arguments in ((math.nan, 1), (stimulus.start_hz, 10**6), (stimulus.start_hz, 1, 95.0)):
        with pytest.raises(SettingError):
            meter.read(*arguments)
