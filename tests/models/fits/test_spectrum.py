import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from models.fits.spectrum import distance_power, phasor


@given(seed=st.integers(0, 999), at=st.integers(0, 999), is_complex=st.booleans())
def test_the_peak_of_uneven_points_is_that_of_the_direct_sum(seed, at, is_complex):
    phase = np.sort(np.random.default_rng(seed).uniform(500, 800, 600))
    values = np.exp(-0.01j * at * phase)
    values = values if is_complex else values.real
    direct = abs(values @ np.exp(0.01j * at * phase)) ** 2
    assert abs(10 * np.log10(distance_power(phase, values, 0.01, 1000)[at] / direct)) < 0.5


def test_phasor_keeps_its_precision_over_a_long_run():
    phase = np.linspace(0, 4e7, 1001)
    assert np.abs(phasor(phase) - np.exp(-1j * phase)).max() < 3e-7
