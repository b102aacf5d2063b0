import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hil.errors import InputError
from hil.plots.style import decimate, new_figure, save


@given(count=st.integers(1, 3000), seed=st.integers(0, 99))
def test_decimating_keeps_the_ends_the_extremes_and_a_gap(count, seed):
    rng = np.random.default_rng(seed)
    x, y = np.arange(count + 2.0), rng.normal(size=count + 2)
    y[rng.integers(1, count + 1)] = np.nan
    few_x, few_y = decimate(x, y, 100)
    assert len(few_x) <= 105
    assert (few_x[0], few_x[-1]) == (x[0], x[-1])
    assert (np.nanmin(few_y), np.nanmax(few_y)) == (np.nanmin(y), np.nanmax(y))
    assert np.isnan(few_y).any()


@pytest.mark.filterwarnings("error")
def test_a_title_stays_text_and_a_file_is_not_replaced_unasked(tmp_path):
    figure, _ = new_figure(title="$\\nonsense{$ 导波管")
    save(figure, path := tmp_path / "plot.SVG")
    assert "<svg" in path.read_text(encoding="utf-8")
    with pytest.raises(InputError, match="exists already"):
        save(figure, path)
