import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from procedures.quantities.grid import fewest_steps, gaps
from procedures.quantities.smooth import smooth_loss
from procedures.quantities.windows import Windows


@given(st.integers(0, 10**6), st.integers(1, 120), st.floats(0.01, 200))
def test_windows_match_a_direct_search_on_any_grid(seed, count, width):
    rng = np.random.default_rng(seed)
    f = 1e3 + np.cumsum(rng.exponential(size=count) ** 2 + 1e-3)
    y = rng.normal(size=count)
    windows = Windows(f, width)
    held = [y[(f >= start) & (f < start + width)] for start in f[: windows.count]]
    assert windows.maximum(y).tolist() == [part.max() for part in held]
    assert windows.minimum(y).tolist() == [part.min() for part in held]
    assert windows.sum(y) == pytest.approx([part.sum() for part in held], abs=1e-9)
    assert windows.last.tolist().count(count - 1) == 1


def test_steps_are_counted_in_the_thinnest_window():
    f = np.r_[np.arange(0.0, 100), np.arange(100.0, 201, 4)]
    assert fewest_steps(f, (0, 100), 8) == 8
    assert fewest_steps(f, (0, 200), 8) == 2
    assert fewest_steps(f, (0, 5), None) == 5


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        (np.r_[np.linspace(1, 2, 51), np.linspace(5, 6, 51)], [50]),
        (np.r_[0.0, np.linspace(5, 6, 51)], [0]),
        (np.r_[np.linspace(1, 2, 501), np.linspace(2.1, 6, 40)], []),
        (np.geomspace(1, 1e4, 41), []),
        (np.array([1.0, 2.0]), []),
    ],
)
def test_a_hole_is_a_gap_and_a_change_of_step_is_not(f, expected):
    assert gaps(f, ()).tolist() == expected


def test_bands_that_adjoin_leave_no_gap():
    f = np.arange(20.0)
    assert gaps(f, ((0, 9), (10, 19))).tolist() == []
    assert gaps(np.delete(f, 10), ((0, 9), (11, 19))).tolist() == [9]


@pytest.mark.parametrize("periods", [1, 1.3, 2, 3.7, 8, 40])
@pytest.mark.parametrize("phase", [0, 0.9, np.pi / 2, 4])
def test_the_smooth_curve_leaves_a_ripple_of_one_period_or_more(periods, phase):
    f = np.linspace(26.5e9, 40e9, 801)
    x = np.linspace(0, 1, 801)
    loss = 1 - 0.4 * x + 0.2 * x**2 + 0.1 * np.sin(2 * np.pi * periods * x + phase)
    assert np.ptp(loss - smooth_loss(f, loss)) == pytest.approx(0.2, rel=0.03)


def test_the_smooth_curve_follows_scikit_rf_wall_loss():
    import skrf

    band = skrf.Frequency(8.2, 12.4, 401, "GHz")
    guide = skrf.media.RectangularWaveguide(band, a=22.86e-3, b=10.16e-3, rho=1.7e-8)
    loss = 8.686 * 100 * guide.alpha_c
    assert np.ptp(loss) > 4
    assert np.ptp(loss - smooth_loss(band.f, loss)) < 0.01
