import numpy as np
import pytest

from hil.inputs.scalar import ScalarImperfections, ScalarSection
from hil.inputs.vector import VectorImperfections
from hil.sim.scalar_physics import ScalarPhysics
from hil.sim.world import World
from procedures.connection import Connection
from tests.support.scalar import FlatPart

THRU = Connection("thru", "")
STEADY = {"source_repeatability": "0 dB", "source_drift": "0 dB", "sensor_drift": "0 dB"}


def bench(part=None, *, seed=0, ideal=False, truth=None, **stated):
    world = World(part or FlatPart([[0.1, 0.5], [0.5, 0.2]]), seed=seed, ideal=ideal)
    world.source.frequency_hz, world.source.power_dbm, world.source.rf_on = 30e9, -10.0, True
    setup = ScalarSection.model_validate(STEADY | stated)
    truth = ScalarImperfections.model_validate(truth or {})
    return world, ScalarPhysics(world, setup, truth, VectorImperfections(flange="-200 dB"))


def test_ideal_sensors_get_the_textbook_powers():
    _, physics = bench(ideal=True, reference={"coupling": "20 dB"}, path_loss="3 dB")
    port_w = 1e-4 * 10**-0.3
    assert physics.read_w("meter", integration_s=0.05) == pytest.approx(0.25 * port_w)
    assert physics.read_w("reference", integration_s=0.05) == pytest.approx(0.01 * port_w)
    assert physics.read_w("reflected", integration_s=0.05) == pytest.approx(0.001 * port_w)


def test_meter_follows_the_source_and_falls_to_the_floor():
    world, physics = bench()
    before = physics.incident_w("meter")
    world.source.power_dbm += 3
    assert physics.incident_w("meter") / before == pytest.approx(10**0.3)
    world.source.rf_on = False
    assert physics.incident_w("meter") == 0


def test_multiplier_moves_the_frequency_and_saturates():
    multiplier = {"factor": 4, "drive": "10 dBm", "output": "0 dBm"}
    world, physics = bench(ideal=True, multiplier=multiplier)
    world.connect(THRU, "thru")
    world.source.frequency_hz = 15e9
    out = {}
    for world.source.power_dbm in (10, 9, -10):
        out[world.source.power_dbm] = 10 * np.log10(physics.incident_w("meter")) + 30
    assert physics.frequency_hz() == 60e9
    assert out[10] == pytest.approx(0, abs=1e-9)
    assert -0.5 < out[9] < 0
    assert out[-10] < -60


def test_mismatch_scatter_is_that_of_the_published_formula():
    """u = (8.686/√2)·√(|Γg·S11|² + |Γl·S22|² + |Γg·Γl|²·(1 + |S21|⁴)) dB, over many benches."""
    errors = []
    for seed in range(600):
        world, physics = bench(seed=seed, truth={"source_match": "20 dB", "sensor_match": "23 dB"})
        part_w = physics.incident_w("meter")
        world.connect(THRU, "thru")
        errors.append(10 * np.log10(part_w / physics.incident_w("meter") / 0.25))
    g, load = 0.1, 10 ** (-23 / 20)
    u = 8.686 / 2**0.5 * ((g * 0.1) ** 2 + (load * 0.2) ** 2 + (g * load) ** 2 * 1.0625) ** 0.5
    assert np.std(errors) == pytest.approx(u, rel=0.1)


def test_perfect_load_shows_the_reflectometers_directivity():
    leaks = []
    for seed in range(300):
        world, physics = bench(FlatPart([[0.0]]), seed=seed, truth={"directivity": "30 dB"})
        matched_w = physics.incident_w("reflected")
        world.connect(Connection("short", ""), "short")
        leaks.append(matched_w / physics.incident_w("reflected"))
    assert 10 * np.log10(np.mean(leaks)) == pytest.approx(-30, abs=0.7)


def dark_readings(physics, integration_s):
    return np.array([physics.read_w("meter", integration_s=integration_s) for _ in range(500)])


def test_sixteen_times_the_time_quarters_the_noise():
    world, physics = bench(truth={"sensor_noise": "-60 dBm"})
    world.source.rf_on = False
    assert np.std(dark_readings(physics, 0.05)) == pytest.approx(1e-9, rel=0.1)
    assert np.std(dark_readings(physics, 0.8)) == pytest.approx(0.25e-9, rel=0.1)


def test_zeroing_needs_rf_off_and_removes_the_offset():
    before, after = [], []
    for seed in range(40):
        world, physics = bench(seed=seed)
        assert not physics.zero("meter")
        world.source.rf_on = False
        before.append(physics.read_w("meter", integration_s=1e4))
        assert physics.zero("meter")
        after.append(physics.read_w("meter", integration_s=1e4))
    assert np.std(before) > 50 * np.std(after) > 0


def test_reading_before_the_source_has_settled_is_wrong():
    world, physics = bench(truth={"settling": "100 ms"})
    early = physics.read_w("meter", integration_s=0.05)
    world.clock.sleep(0.1)
    waited = physics.read_w("meter", integration_s=0.05)
    world.clock.sleep(10)
    settled = physics.read_w("meter", integration_s=0.05)
    assert early / settled > 1.05
    assert waited / settled == pytest.approx(1, abs=3e-4)
