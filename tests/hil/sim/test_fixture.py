import numpy as np
import pytest
import skrf

from hil.inputs.vector import VectorImperfections
from hil.sim.fixture import connected
from hil.sim.world import World
from procedures.connection import Connection
from tests.support.vector import COUPLER, ISOLATOR

F = np.linspace(27e9, 39e9, 9)


def seen(connection, part=ISOLATOR, label="a", errors=None, **options):
    world = World(part, **options)
    world.connect(connection, label)
    return connected(world, F, errors)


def test_an_ideal_bench_sees_the_chosen_ports_of_the_part():
    s = seen(Connection("part", "", ports=(3, 1)), COUPLER, ideal=True)
    assert np.array_equal(s, COUPLER.s(F)[:, [2, 0]][:, :, [2, 0]])


def test_ideal_standards_are_those_of_scikit_rf():
    guide = skrf.media.RectangularWaveguide(
        skrf.Frequency.from_f(F, unit="Hz"), a=7.112e-3, rho=None
    )
    line = seen(Connection("line", "", length_m=3e-3), ideal=True)
    offset = seen(Connection("short", "", length_m=3e-3, test_port=2), ideal=True)
    assert line == pytest.approx(guide.line(3, "mm").s, abs=1e-7)
    assert offset[:, 1, 1] == pytest.approx(guide.delay_short(3, "mm").s[:, 0, 0], abs=1e-7)
    assert np.abs(offset[:, 0, 0]) == pytest.approx(0.24, abs=0.01)  # the other port is open


def test_unused_ports_end_in_loads_as_scikit_rf_connects_them():
    errors = VectorImperfections(flange="-300 dB", loads="-10 dB")
    frequency = skrf.Frequency.from_f(F, unit="Hz")
    network = skrf.Network(frequency=frequency, s=COUPLER.s(F)[:, :3, :3])
    three_port = type(COUPLER)(lambda f: COUPLER.s(f)[:, :3, :3], 3)
    probe = type(COUPLER)(lambda f: np.tile([[0, 0, 1], [0, 0, 0], [1, 0, 0j]], (len(f), 1, 1)), 3)
    connection = Connection("part", "", ports=(1, 2))
    load = seen(connection, probe, errors=errors)[:, 0, 0]  # a thru to the loaded port shows it
    expected = skrf.network.connect(network, 2, skrf.Network(frequency=frequency, s=load), 0)
    assert np.abs(load).min() > 0.01
    assert seen(connection, three_port, errors=errors) == pytest.approx(expected.s, abs=1e-12)


def test_each_mating_is_new_and_passive():
    thru = Connection("thru", "")
    matings = np.array([seen(thru, label=str(k))[0] for k in range(200)])
    assert np.array_equal(seen(thru, label="7")[0], matings[7])
    assert np.linalg.norm(matings, 2, axis=(1, 2)).max() <= 1 + 1e-12
    assert 10 * np.log10(np.mean(np.abs(matings[:, 0, 0]) ** 2)) == pytest.approx(-63, abs=1)


def test_turning_a_joint_leaves_the_flanges_alone():
    turned = Connection("part", "", ports=(1, 2), stays_mated=True)
    assert np.array_equal(seen(turned, label="a"), seen(turned, label="b"))
