import tracemalloc

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import trunk
from models import phase, ripple
from models.chain.chain import Chain
from models.chain.elements import Discontinuity, RotaryJoint, Run, Taper
from models.chain.solver import Block, Line, solve
from models.chain.taps import ParametricTap, WaveTap
from models.couplers.beam_splitter import BeamSplitter
from models.couplers.figure8 import Figure8Coupler
from models.couplers.helical import HelicalCoupler
from models.couplers.parametric import ParametricCoupler
from models.curve import flat
from models.dispersion import differential_loss
from models.errors import ModelError
from models.guide import circular, rectangular
from models.modes import TE01, TE02, TE11, Mode
from models.ripple import amplitude, level_db
from models.walls import PERFECT, Wall

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WIDE, NARROW = circular(0.06), circular(0.02)
WR19 = rectangular(4.7752e-3, 2.3876e-3)


def flange(return_loss):
    return Discontinuity(guide=WIDE, return_loss=flat(return_loss))


def converter(level, mode=TE02):
    return Discontinuity(guide=WIDE, conversion={mode: flat(level)})


def run(length, **more):
    return Run(guide=WIDE, length_m=length, **more)


def swing(chain, period, port=None):
    """Peak to peak over one period, which must also bring the level back to where it began."""
    f = 50e9 + np.linspace(0, period, 1001)
    level = level_db(chain.s(f, [port or chain.end_port("output")], [0])[:, 0, 0])
    assert level[-1] == pytest.approx(level[0], abs=0.02 * np.ptp(level))
    return np.ptp(level)


def test_a_single_mode_chain_agrees_with_scikit_rf():
    band = skrf.Frequency(40, 41, 101, "GHz")
    medium = skrf.media.DefinedGammaZ0(band, gamma=WIDE.gamma(band.f))

    def step(return_loss):
        r, t = amplitude(return_loss), np.sqrt(1 - amplitude(return_loss) ** 2)
        return skrf.Network(frequency=band, s=np.tile([[1j * r, t], [t, 1j * r]], (101, 1, 1)))

    peer = step(6) ** medium.line(3.3, "m") ** medium.attenuator(-2) ** step(12)
    peer = peer ** medium.line(170, "m") ** step(3)
    pad = Discontinuity(guide=WIDE, loss=flat(2))
    chain = Chain((flange(6), run(3.3), pad, flange(12), run(170), flange(3)))
    assert abs(chain.s(band.f) - peer.s).max() < 1e-9


def test_the_trunk_agrees_with_scikit_rf():
    chain, f = trunk.single_mode_trunk(), np.linspace(49e9, 50e9, 21)
    peer = trunk.by_peer(trunk.peer_networks(chain, f))
    assert abs(trunk.by_solver(chain, f) - peer).max() < 1e-9


@given(st.integers(1, 3), st.lists(st.integers(-1, 2), min_size=1, max_size=5), st.integers(0, 99))
def test_the_solver_equals_one_large_linear_system(waves, kinds, seed):
    """Any blocks, reciprocal or not; a kind is a number of side ports, or -1 for a line."""
    rng = np.random.default_rng(seed)
    blocks, whole, near, far, sides = [], np.zeros((0, 0)), [], [], []
    for kind in kinds:
        size, first = 2 * waves + max(kind, 0), len(whole)
        s = (rng.normal(size=(size, size)) + 1j * rng.normal(size=(size, size))) / (2 * size)
        blocks.append(Line(s[0, :waves, None]) if kind < 0 else Block(s[:, :, None]))
        s = np.kron([[0, 1], [1, 0]], np.diag(s[0, :waves])) if kind < 0 else s
        whole = np.block([[whole, np.zeros((first, size))], [np.zeros((size, first)), s]])
        near += range(first, first + waves)
        far += range(first + waves, first + 2 * waves)
        sides += range(first + 2 * waves, first + size)
    joins = np.zeros(whole.shape)
    joins[far[:-waves], near[waves:]] = joins[near[waves:], far[:-waves]] = 1
    outer = near[:waves] + far[-waves:] + sides
    expected = np.linalg.solve(np.eye(len(whole)) - whole @ joins, whole)[np.ix_(outer, outer)]
    ports = range(len(outer))
    assert abs(solve(blocks, waves, 1, ports, ports)[0] - expected).max() < 1e-12
    assert abs(solve(blocks, waves, 1, ports, ports[-1:])[0] - expected[:, -1:]).max() < 1e-12


def test_two_reflections_ripple_as_the_formula_says():
    c = ripple.reflection_spurious(amplitude(20), amplitude(24), 900, WIDE.attenuation_db(50e9))
    chain = Chain((flange(20), run(900), flange(24)))
    found = swing(chain, ripple.reflection_period(WIDE, 50e9, 900))
    assert found == pytest.approx(ripple.ripple_db(c), rel=1e-3)


def test_conversion_ripples_as_the_formula_says():
    extra = differential_loss(WIDE, TE02, 50e9)
    c = ripple.conversion_spurious(amplitude(25), amplitude(28), 2000, extra)
    chain = Chain((converter(25), run(2000), converter(28)))
    found = swing(chain, ripple.conversion_period(WIDE, TE02, 50e9, 2000))
    assert found == pytest.approx(ripple.ripple_db(c), rel=0.01)


def test_directivity_ripples_as_the_formula_says():
    tap = ParametricTap(guide=WIDE, coupler=ParametricCoupler(flat(30), flat(12)))
    chain = Chain((tap, run(500), flange(30)))
    c = ripple.directivity_spurious(amplitude(30), amplitude(12), 500, WIDE.attenuation_db(50e9))
    found = swing(chain, ripple.reflection_period(WIDE, 50e9, 500), chain.side_port(0))
    assert found == pytest.approx(ripple.ripple_db(c), rel=0.01)


@pytest.mark.parametrize("helical", [False, True])
def test_pickup_ripples_as_the_formula_says(helical):
    figures = {"discrimination": {TE02: flat(10)}}
    tap = ParametricTap(guide=WIDE, coupler=ParametricCoupler(flat(25), **figures))
    if helical:
        tap = WaveTap(guide=WIDE, law=HelicalCoupler(WIDE, WR19, 0.02, 50e9, 25), **figures)
    chain = Chain((converter(34), run(3000), tap))
    extra = differential_loss(WIDE, TE02, 50e9)
    c = ripple.pickup_spurious(amplitude(34), amplitude(10), 3000, extra)
    found = swing(chain, ripple.conversion_period(WIDE, TE02, 50e9, 3000), chain.side_port(2))
    assert found == pytest.approx(ripple.ripple_db(c), rel=0.02)


def test_tapers_trap_a_mode_as_the_formula_says():
    narrow, level = circular(0.011), {TE02: flat(40)}
    taper = {"length_m": 1, "conversion": level, "wall": PERFECT}
    chain = Chain(
        (Taper(guide=narrow, to=WIDE, **taper), run(500), Taper(guide=WIDE, to=narrow, **taper))
    )
    f = 50e9 + np.linspace(0, ripple.conversion_period(WIDE, TE02, 50e9, 500), 40_001)
    found = np.ptp(level_db(chain.s(f)[:, 1, 0]))
    loss = WIDE.in_mode(TE02).attenuation_db(50e9) * 500
    assert found == pytest.approx(ripple.trapped_mode_ripple(0.01, loss), rel=0.1)


@pytest.mark.parametrize("order", [1, 2])
def test_a_rotary_joint_changes_the_loss_as_the_formula_says(order):
    mode = Mode("TE", order, 1)
    chain = Chain((converter(30, mode), RotaryJoint(guide=WIDE), converter(30, mode)))
    level = [level_db(chain.s(50e9, angle_deg=a)[0, 1, 0]) for a in range(0, 121, 10)]
    assert np.ptp(level) == pytest.approx(ripple.rotary_joint_ripple(1e-3, order), rel=0.01)


def test_a_flexible_guide_converts_as_the_formula_says():
    chain, f = (
        Chain((run(0.7, wall=PERFECT, conversion={TE11: flat(30)}),)),
        np.arange(30, 60) * 1e9,
    )
    made = abs(chain.s(f, [chain.end_port("output", TE11)], [0])[:, 0, 0])
    expected = ripple.flexible_conversion(amplitude(30), WIDE, TE11, f, 0.7)
    assert made == pytest.approx(abs(expected), rel=1e-3)


@pytest.mark.parametrize("mode", [None, TE02])
def test_stretching_moves_the_pilot_phase_as_the_formulas_say(mode):
    end = converter(26) if mode else flange(26)
    chain = Chain((end, run(700, wall=PERFECT), end))
    for stretch in (1, 1 + 3e-6, 1 + 1e-4):
        lower, upper = chain.s([35e9, 35.005e9], stretch=stretch)[:, 1, 0]
        delay = phase.pilot_phase(WIDE, 35e9, 5e6, 700 * stretch)
        share = phase.spurious_pilot_phase(WIDE, 35e9, 5e6, amplitude(52), 700 * stretch, mode)
        found = np.angle(lower / upper * np.exp(-1j * np.radians(delay)), deg=True)
        assert found == pytest.approx(share, abs=2e-3)


def test_a_taper_delays_as_a_staircase_of_guides_does():
    f, steps = 40e9, np.linspace(0.02, 0.06, 4001)
    beta = np.trapezoid([circular(d).beta(f) for d in steps], dx=1 / 4000)
    s = Chain((Taper(guide=NARROW, to=WIDE, length_m=1, wall=PERFECT),)).s(f)
    assert s[0, 1, 0] == pytest.approx(np.exp(-1j * beta), abs=1e-4)


def test_nothing_converts_into_a_mode_that_is_cut_off():
    chain = Chain((converter(10),))
    assert abs(chain.s([10e9, 12e9])[:, 1, 0]) == pytest.approx([1, np.sqrt(0.9)])


LEVELS = st.floats(6, 50).map(flat)
MODES = st.dictionaries(st.sampled_from([TE02, TE11]), LEVELS)


@st.composite
def chains(draw):
    guide, elements = WIDE, []
    for kind in draw(st.lists(st.integers(0, 6), min_size=1, max_size=6)):
        shared = {"guide": guide, "conversion": draw(MODES)}
        wall, level = Wall(loss_factor=draw(st.floats(0, 2))), draw(LEVELS)
        if kind == 0:
            elements.append(Run(length_m=draw(st.floats(0, 50)), wall=wall, **shared))
        elif kind == 1:
            elements.append(Discontinuity(return_loss=level, **shared))
        elif kind == 2:
            elements.append(RotaryJoint(return_loss=level, wow_db=0.1, **shared))
        elif kind == 3:
            guide = circular(draw(st.sampled_from([0.011, 0.02, 0.06])))
            elements.append(Taper(to=guide, length_m=0.5, wall=wall, return_loss=level, **shared))
        elif kind == 4:
            modes = dict.fromkeys(shared["conversion"], flat(20))
            coupler = ParametricCoupler(level, flat(12), flat(30), conversion=modes)
            elements.append(ParametricTap(guide=guide, coupler=coupler, length_m=0.1))
        else:
            holes = Figure8Coupler(guide, 300, 2e-3, 2e-3, 1e-4, wall)
            law = BeamSplitter(3.0, 1e-3) if kind == 5 else holes
            figures = {"directivity": level, "return_loss": draw(LEVELS)}
            elements.append(WaveTap(law=law, discrimination=draw(MODES), **figures, **shared))
    return Chain(tuple(elements))


@given(chains(), st.floats(-360, 360))
def test_every_chain_is_passive_and_reciprocal(chain, angle):
    ports = range(chain.side_port(len(chain.elements)))
    s = chain.s([0, 1e9, WIDE.cutoff_hz, 9e9, 20e9, 34e9, 50e9, 75e9], ports, angle_deg=angle)
    assert np.linalg.svd(s, compute_uv=False).max() <= 1 + 1e-9
    assert abs(s - s.swapaxes(1, 2)).max() < 1e-9


def test_a_lossless_chain_keeps_all_power():
    narrow = circular(0.011)
    taper = {"length_m": 0.5, "wall": PERFECT, "conversion": {TE02: flat(10)}}
    chain = Chain(
        (Taper(guide=narrow, to=WIDE, **taper), flange(8), Taper(guide=WIDE, to=narrow, **taper))
    )
    assert (abs(chain.s(np.linspace(40e9, 55e9, 50))) ** 2).sum(axis=1) == pytest.approx(1)


def test_working_memory_does_not_grow_with_the_sweep():
    chain = Chain((flange(20), run(5), converter(30)) * 4)

    def beyond_the_result(points):
        f = np.linspace(40e9, 50e9, points)
        tracemalloc.start()
        result = chain.s(f)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - result.nbytes

    assert beyond_the_result(50_000) < 1.2 * beyond_the_result(10_000)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: run(-1), "length cannot be -1"),
        (lambda: converter(30, TE01), "wanted mode"),
        (lambda: converter(30, Mode("TM", 1, 0)), "does not exist"),
        (lambda: run(1, conversion={TE02: flat(1), TE11: flat(1)}), "more power"),
        (lambda: Chain((run(1),) * 1001), "1000 elements"),
        (lambda: Chain(tuple(converter(40, Mode("TE", 0, n)) for n in range(2, 11))), "at most 8"),
    ],
)
def test_impossible_chains_are_refused(build, message):
    with pytest.raises(ModelError, match=message):
        build()
