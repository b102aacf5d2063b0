import numpy as np
import pytest
import skrf
from skrf.calibration import EightTerm

from hil.inputs.vector import VectorImperfections
from hil.sim.analyzer_physics import AnalyzerPhysics
from hil.sim.world import World
from procedures.connection import Connection
from tests.support.vector import ISOLATOR

F = np.linspace(27e9, 39e9, 2001)
USUAL = {"power_dbm": -10, "if_bandwidth_hz": 1e3, "rf_on": True}
BOXES_ONLY = VectorImperfections(
    **dict.fromkeys(("isolation", "flange", "loads", "line_match"), "-300 dB"),
    **dict.fromkeys(("trace_noise", "linearity", "drift"), "0 dB"),
    noise_floor="-300 dBm",
)


def sweep(seed=0, errors=None, corrected=True, **changes):
    physics = AnalyzerPhysics(World(ISOLATOR, seed=seed), errors)
    return physics.sweep(F, corrected=corrected, **USUAL | changes)


def noise(**changes):
    physics = AnalyzerPhysics(World(ISOLATOR))
    one, other = (physics.sweep(F, corrected=True, **USUAL | changes) for _ in range(2))
    return np.std((one - other)[:, 0, 1]) / np.sqrt(2)


def test_the_noise_floor_is_as_stated():
    assert 20 * np.log10(noise()) == pytest.approx(-115 + 30 + 10, abs=0.3)


@pytest.mark.parametrize(
    ("change", "factor"),
    [({"averages": 16}, 4), ({"if_bandwidth_hz": 10}, 10), ({"power_dbm": 10}, 10)],
)
def test_noise_follows_the_settings(change, factor):
    assert noise() / noise(**change) == pytest.approx(factor, rel=0.06)


def test_rf_off_leaves_only_noise():
    assert np.abs(sweep(rf_on=False)).max() < 1e-3


def test_the_hardware_is_the_same_under_every_seed_and_the_residuals_are_not():
    raw, corrected = ([sweep(seed, BOXES_ONLY, on) for seed in (1, 2)] for on in (False, True))
    assert raw[0] == pytest.approx(raw[1], abs=1e-10)
    assert 1e-3 < np.abs(corrected[0] - corrected[1]).max() < 0.03


def test_raw_readings_fit_scikit_rfs_eight_term_model_only_with_their_switch_terms():
    f = F[::200]
    frequency = skrf.Frequency.from_f(f, unit="Hz")

    def network(s):
        return skrf.Network(frequency=frequency, s=s)

    def read(connection):
        world = World(ISOLATOR)
        world.connect(connection, "")
        return AnalyzerPhysics(world, BOXES_ONLY)

    kinds = {"thru": [[0, 1], [1, 0]], "short": -0.9996 * np.eye(2), "load": np.zeros((2, 2))}
    measured = [network(read(Connection(k, "")).sweep(f, corrected=False, **USUAL)) for k in kinds]
    ideals = [network(np.tile(s, (len(f), 1, 1))) for s in kinds.values()]
    switch = [network(term) for term in read(Connection("thru", "")).switch_terms(f, **USUAL)]
    part = network(read(Connection("part", "", (1, 2))).sweep(f, corrected=False, **USUAL))

    def error(switch_terms):
        corrected = EightTerm(measured, ideals, switch_terms=switch_terms).apply_cal(part)
        return np.abs(corrected.s - ISOLATOR.s(f)).max()

    assert error(switch) < 1e-6
    assert error(switch[::-1]) > 0.01


def test_drift_grows_with_time():
    errors = BOXES_ONLY.model_copy(update={"drift": 0.008})
    change_db = []
    for seed in range(60):
        world = World(ISOLATOR, seed=seed)
        physics = AnalyzerPhysics(world, errors)
        readings = []
        for world.clock.seconds in (0, 60, 3600):
            readings.append(physics.sweep(F[:1], corrected=False, **USUAL)[0, 1, 0])
        change_db.append(8.686 * np.abs(np.array(readings[1:]) / readings[0] - 1))
    after_a_minute, after_an_hour = np.sqrt(np.mean(np.square(change_db), axis=0))
    assert after_an_hour == pytest.approx(0.008, rel=0.25)
    assert after_a_minute < after_an_hour / 3
