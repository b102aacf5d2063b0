"""Drivers that were written by others, for real instruments, against the served bench."""

import numpy as np
import pytest
import skrf
from skrf.vi.vna.keysight import PNA
from skrf.vi.vna.rohde_schwarz import ZNA

from hil.sim.server import serve
from tests.support.sim_bench import FlatPart, make_bench


@pytest.mark.parametrize(("profile", "client"), [("keysight-pna", PNA), ("rs-zna", ZNA)])
def test_scikit_rf_measures_a_non_reciprocal_part(profile, client):
    part = FlatPart(delay_s=1e-10)
    frequency = skrf.Frequency(26.5, 40, 101, "GHz")
    with serve(make_bench(profile, part=part)) as server:
        vna = client(server.addresses["vna"])
        vna.timeout = 10_000
        vna.ch1.frequency = frequency
        vna.ch1.if_bandwidth = "1 kHz"
        network = vna.ch1.get_snp_network()
        single = vna.ch1.get_sdata(2, 1)
        vna.check_errors()
        vna._resource.close()
    assert network.frequency == frequency
    assert np.allclose(network.s, part.s(frequency.f), rtol=0, atol=1e-12)
    assert np.allclose(single.s.ravel(), network.s[:, 1, 0], rtol=0, atol=1e-12)


@pytest.mark.filterwarnings("ignore:It is not known whether this device:FutureWarning")
def test_pymeasure_drives_the_psg():
    agilent = pytest.importorskip("pymeasure.instruments.agilent")
    bench = make_bench({"sweeper": "keysight-psg"})
    with serve(bench) as server:
        psg = agilent.Agilent8257D(
            server.addresses["sweeper"], visa_library="@py", read_termination="\n", timeout=10_000
        )
        psg.frequency, psg.power = 33.25e9, -7.5
        psg.enable()
        assert (psg.frequency, psg.power, psg.is_enabled) == (33.25e9, -7.5, True)
        source = bench.world.source
        assert (source.frequency_hz, source.power_dbm, source.rf_on) == (33.25e9, -7.5, True)

        psg.config_amplitude_modulation(frequency=2e3, depth=100, shape="triangle")
        psg.config_pulse_modulation(frequency=5e3, input="gated")
        psg.config_low_freq_out(source="function 2", amplitude=1.5)
        assert (psg.internal_shape, psg.amplitude_source) == ("triangle", "internal")
        assert (psg.pulse_input, psg.low_freq_out_source) == ("gated", "function 2")
        psg.enable_modulation()
        assert psg.has_modulation

        psg.start_frequency, psg.stop_frequency, psg.center_frequency = 1e9, 3e9, 5e9
        psg.start_power, psg.stop_power, psg.dwell_time, psg.step_points = -9, -3, 0.01, 11
        psg.config_step_sweep()
        psg.disable_retrace()
        psg.single_sweep()
        psg.start_step_sweep()
        assert (psg.start_frequency, psg.stop_frequency, psg.step_points) == (4e9, 6e9, 11)

        psg.shutdown()
        assert psg.ask("SYST:ERR?") == '+0,"No error"'
        assert not source.rf_on
        psg.adapter.close()
