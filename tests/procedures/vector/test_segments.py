import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from instruments.roles import Limits
from procedures.errors import PlanError
from procedures.vector.segments import split
from tests.support.vector import job

LIMITS = [
    Limits(),
    Limits(max_points=1601),
    Limits(max_points=801, point_counts=(51, 101, 201, 401, 801)),
    Limits(max_points=1601, point_counts=(3, 11, 21, 26, 51, 101, 201, 401, 801, 1601)),
]


@given(st.integers(51, 20_000), st.sampled_from(LIMITS))
def test_segments_hit_every_planned_frequency_and_no_other(points, limits):
    sweeps = [segment.stimulus for segment in split(job(points=points).sweep, limits)]
    swept = np.concatenate([np.linspace(s.start_hz, s.stop_hz, s.points) for s in sweeps])
    steps = (swept - 26.5e9) / (13.5e9 / (points - 1))
    assert np.abs(steps - np.round(steps)).max() < 1e-6
    assert set(np.round(steps)) == set(range(points))
    assert all(s.points in (limits.point_counts or [s.points]) for s in sweeps)
    assert all(2 <= s.points <= (limits.max_points or points) for s in sweeps)


def test_a_clamped_axis_is_refused():
    (segment,) = split(job(points=3).sweep, Limits())
    with pytest.raises(PlanError, match=r"to 39\.9 GHz"):
        segment.check_axis(np.linspace(26.5e9, 39.9e9, 3))
