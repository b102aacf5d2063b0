import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.inputs.ports import default_ports
from procedures.job import Part
from procedures.loads import load_terms


def test_loads_limit_a_couplers_directivity():
    """A 20 dB coupler: S41 gains the echoes S42·Γ·S21 and S43·Γ·S31, each about 0.1·Γ."""
    size = {(2, 1): np.array(0.995), (3, 1): np.array(0.1), (4, 1): np.array(0.001)}
    term = load_terms(size, {(4, 1): (1, 4)}, Part(default_ports(4), 4), 0.01)[4, 1]
    assert term.u == pytest.approx(0.1 * 0.01, rel=0.01)


def test_a_two_port_has_no_loads():
    assert load_terms({(2, 1): np.array(1.0)}, {(2, 1): (1, 2)}, Part(), 0.01) == {}


@given(st.integers(0, 10**6), st.integers(3, 6))
def test_what_was_not_measured_is_bounded_for_any_passive_reciprocal_part(seed, ports):
    rng = np.random.default_rng(seed)
    unitary, _ = np.linalg.qr(
        rng.normal(size=(ports, ports)) + 1j * rng.normal(size=(ports, ports))
    )
    s = np.abs(unitary @ unitary.T) * rng.uniform(0.5, 1)
    size = {(a, b): s[a - 1, b - 1] for a in (1, 2) for b in (1, 2)}
    term = load_terms(size, {(2, 1): (1, 2)}, Part({}, ports), 0.01)[2, 1]
    assert term.u >= 0.01 * np.sqrt(np.sum((s[1, 2:] * s[2:, 0]) ** 2) / 2) - 1e-12


@pytest.mark.parametrize("both_ways", [False, True], ids=["scalar", "vector"])
def test_a_circulator_brings_the_whole_echo_to_its_isolated_port(both_ways):
    """1 → 2 → 3: what the load on port 2 sends back leaves by port 3, as S32·Γ·S21."""
    size = {(2, 1): np.array(0.98), (3, 1): np.array(0.03)}
    size |= {(1, 2): np.array(0.03), (1, 3): np.array(0.98)} if both_ways else {}
    part = Part({"input": 1, "through": 2, "isolated": 3}, 3)
    term = load_terms(size, {(3, 1): (1, 3)}, part, 0.01)[3, 1]
    assert term.u == pytest.approx(0.98 * 0.01 * 0.98 / 2**0.5, rel=0.03)
