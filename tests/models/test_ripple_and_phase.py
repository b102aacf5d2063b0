import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models import phase, ripple
from models.errors import ModelError
from models.guide import Guide, circular
from models.modes import TEM

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TRUNK = circular(0.06)


@given(st.floats(1e-4, 0.9))
def test_ripple_is_that_of_a_turning_phasor(c):
    total = 1 + c * np.exp(1j * np.linspace(0, 2 * np.pi, 20001))
    assert ripple.ripple_db(c) == pytest.approx(np.ptp(20 * np.log10(abs(total))))
    assert ripple.phase_ripple_deg(c) == pytest.approx(np.ptp(np.angle(total, deg=True)), rel=1e-5)
    assert ripple.spurious_for_ripple(ripple.ripple_db(c)) == pytest.approx(c)


def test_many_waves_have_the_spread_of_random_phases():
    rng = np.random.default_rng(1)
    c = rng.uniform(0, 2e-3, 12)
    level = ripple.level_db(1 + np.exp(2j * np.pi * rng.random((40_000, 12))) @ c)
    assert ripple.combined_ripple(c) == pytest.approx(4 * level.std(), rel=0.02)
    assert ripple.combined_ripple(c, "peak") == pytest.approx(ripple.ripple_db(c.sum()), rel=1e-3)


def test_the_reflection_period_uses_the_group_velocity():
    assert 2 * ripple.reflection_period(circular(0.02), 30e9, 1.0) == pytest.approx(
        237.7e6, abs=5e4
    )


def test_offset_error_in_free_space():
    assert phase.offset_error(Guide("tem", TEM), 50e9, 1e3, 21e3) == pytest.approx(25.2, abs=0.05)


def test_a_temperature_change_moves_the_pilot_phase():
    stretch = phase.thermal_stretch(40, 10)
    assert stretch == pytest.approx(6.8e-3)
    assert phase.pilot_phase(TRUNK, 50e9, 600e6, stretch) == pytest.approx(4.94, abs=0.01)


@given(st.floats(1, 5000), st.floats(1e-6, 0.5), st.sampled_from([None, "TE02"]))
def test_the_phase_bound_is_never_passed(length, change, mode):
    moved = phase.spurious_pilot_phase(
        TRUNK, 35e9, 5e6, 0.005, length + np.linspace(0, change, 200), mode
    )
    bound = phase.spurious_phase_bound(TRUNK, 35e9, 5e6, 0.005, length, change, mode)
    assert abs(moved - moved[0]).max() <= bound + 1e-8
    assert bound <= np.degrees(4 * 0.005) + 1e-12


@pytest.mark.parametrize("mode", [None, "TE02"])
def test_stretching_slides_the_ripple(mode):
    shift = phase.ripple_shift(TRUNK, 35e9, 1e-5, mode)
    after = phase.slip(TRUNK, 35e9 + shift, mode) * (1 + 1e-5)
    assert after == pytest.approx(phase.slip(TRUNK, 35e9, mode), rel=1e-8)


def test_impossible_input_is_refused():
    with pytest.raises(ModelError, match="not a level in dB"):
        ripple.ripple_db(-44)
    with pytest.raises(ModelError, match="negative"):
        ripple.reflection_spurious(0.1, 0.1, -3)
    with pytest.raises(ModelError, match="above 0 dB"):
        ripple.allowed_product(0, [1.0])
