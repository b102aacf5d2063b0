import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from models.couplers import beam_splitter, coupled_wave, figure8, slots
from models.couplers.helical import HelicalCoupler
from models.couplers.parametric import ParametricCoupler
from models.curve import Curve, flat
from models.errors import ModelError
from models.guide import circular, rectangular
from models.modes import TE02
from models.ripple import level_db
from models.walls import PERFECT

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SQUARE, SIDE = rectangular(0.045466, 0.045466), rectangular(0.0445008, 0.0221488)
WR19 = rectangular(4.7752e-3, 2.3876e-3)


@given(st.floats(0, 0.5), st.floats(-1, 1), st.integers(1, 40))
def test_coupled_waves_solve_the_coupled_equations(c, mismatch, count):
    expected = expm(1j * count * np.array([[-mismatch / 2, c], [c, mismatch / 2]]))[:, 0]
    assert coupled_wave.coupled_waves(c, mismatch, count) == pytest.approx(expected, abs=1e-9)


@given(st.floats(0, 15) | st.just(2 * np.pi), st.integers(1, 40))
def test_the_backward_wave_is_the_sum_over_the_holes(step, count):
    places = np.arange(count) - (count - 1) / 2
    assert coupled_wave.backward_wave(1.0, step, count) == pytest.approx(
        np.cos(step * places).sum(), abs=1e-9
    )


def test_slot_loading_brings_the_guides_into_step():
    moment = 0.0682 / slots.slot_coupling(SQUARE, SIDE, 3900e6, 1.0)
    loading = [slots.slot_loading(guide, 3900e6, moment) for guide in (SQUARE, SIDE)]
    assert loading == pytest.approx([0.0448, 0.1039], abs=5e-5)
    array = slots.SlotArray(SQUARE, SIDE, 16, 0.036576, 0.0983, 3870e6)
    assert level_db(array.waves(3870e6).through) < -26


def test_a_resonator_flattens_the_slots_and_rejects_6_ghz():
    f = np.linspace(3.7e9, 4.2e9, 51)
    wire = slots.flattening_resonator(SQUARE, SIDE, (3.7e9, 4.2e9), 6.175e9)
    plain = slots.SlotArray(SQUARE, SIDE, 16, 0.036576, 0.0983, 3870e6)
    wired = slots.SlotArray(SQUARE, SIDE, 16, 0.036576, 0.0955, 3800e6, (wire,))
    c = wired.coupling_per_slot(f)
    assert c[0] == pytest.approx(c[-1], rel=0.01)
    assert 20 < c.argmin() < 30
    # Harkless has about 10 dB straight through without the wires, and about 20 dB with them.
    assert level_db(plain.waves(f).through).max() == pytest.approx(-10, abs=1.5)
    assert level_db(wired.waves(f).through).max() == pytest.approx(-19.5, abs=1.5)
    assert wired.coupling_per_slot(6.175e9) == 0


def test_a_helical_coupler_drops_one_channel():
    coupler = HelicalCoupler(circular(0.02), WR19, 0.21, 47.1e9, 3.0, PERFECT)
    waves = coupler.waves(np.array([44.7e9, 47.1e9, 49.5e9]))
    assert level_db(waves.coupled[1]) == pytest.approx(-3.0)
    assert (level_db(waves.through[[0, 2]]) > -0.05).all()
    with pytest.raises(ModelError, match="keep step"):
        HelicalCoupler(circular(0.011), WR19, 0.21, 47.1e9, 3.0)


def test_figure8_follows_the_notes_scaling_laws():
    small, large = (figure8.hole_coupling(circular(d), 80e9, 1.2e-3, 3e-4) for d in (0.04, 0.08))
    assert small / large == pytest.approx(2**4, rel=0.01)
    losses = [circular(d).attenuation(80e9) / c for d, c in ((0.04, small), (0.08, large))]
    assert losses[1] / losses[0] == pytest.approx(figure8.wall_loss_scale(2), rel=0.01)
    assert figure8.wall_loss_scale(2, to_rectangular=True) == 0.5
    per_hole = figure8.hole_coupling(circular(0.02), 60e9, 1.2e-3, 3e-4)
    assert 0.3 < figure8.holes_needed(40, per_hole) * 1.5e-3 < 1


def test_figure8_loses_its_directivity_at_half_a_wavelength():
    guide = circular(0.015)
    pitch = float(guide.guide_wavelength(60e9))
    good, bad = (figure8.Figure8Coupler(guide, 101, pitch / n, 1e-3, 3e-4) for n in (4, 2))
    assert level_db(good.waves(60e9).backward / good.waves(60e9).coupled) < -39
    assert level_db(bad.waves(60e9).backward / bad.waves(60e9).coupled) == pytest.approx(0, abs=0.1)


def test_a_half_wave_sheet_is_transparent():
    half = 2 * float(beam_splitter.quarter_wave_thickness(55e9, 2.1))
    assert np.abs(beam_splitter.sheet_waves(55e9, 2.1, half)) == pytest.approx([1, 0], abs=1e-12)


def test_a_parametric_coupler_has_exactly_its_figures():
    coupler = ParametricCoupler(
        Curve((24, 26), (30e9, 50e9)),
        *map(flat, (11, 50, 40, 22, 0.09)),
        conversion={TE02: flat(36)},
        discrimination={TE02: flat(14)},
    )
    loss = -level_db(coupler.s([40e9])[:, :, 0])
    found = [
        loss[i, j] for i, j in [(2, 0), (3, 0), (0, 0), (1, 1), (2, 2), (1, 0), (5, 0), (2, 4)]
    ]
    assert found == pytest.approx([25, 36, 50, 40, 22, 0.09, 36, 39])


def test_an_ideal_coupler_is_lossless():
    s = ParametricCoupler(flat(10)).s(1e9)[:, :, 0]
    assert s @ s.conj().T == pytest.approx(np.eye(4))


@given(st.floats(4, 40), st.floats(10, 40), st.floats(18, 60), st.floats(18, 60), st.floats(0, 1))
def test_a_parametric_coupler_is_passive(coupling, directivity, front, back, wobble):
    figures = map(flat, (coupling, directivity, front, back, 25))
    s = ParametricCoupler(*figures, ripple_db=wobble).s(np.linspace(0, 1e9, 41))
    assert np.linalg.svd(np.moveaxis(s, 2, 0), compute_uv=False).max() <= 1 + 1e-9


def test_figures_that_need_gain_are_refused_with_the_cure():
    with pytest.raises(ModelError, match=r"Add 0\.358 dB"):  # -10·log10(0.9) is 0.458 dB
        ParametricCoupler(flat(10), insertion_loss=flat(0.1))
    ParametricCoupler(flat(10), insertion_loss=flat(0.458))
    with pytest.raises(ModelError, match="more power than goes in"):
        ParametricCoupler(flat(1), flat(1))
