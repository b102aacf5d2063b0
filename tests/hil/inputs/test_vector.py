from pathlib import Path

import pytest

from hil.errors import InputError
from hil.inputs.vector import CalibrationChoice
from tests.support.vector import bench


@pytest.mark.parametrize(
    ("given", "method", "file"),
    [
        ("TRL", "trl", None),
        ("one-path", "onepath", None),
        ("cal/monday.h5", "instrument", Path("cal/monday.h5")),
        ({"file": "a.h5", "max_age": "8 h"}, "instrument", Path("a.h5")),
    ],
)
def test_a_calibration_is_a_word_a_path_or_keys(given, method, file):
    choice = CalibrationChoice.model_validate(given)
    assert (choice.method, choice.file) == (method, file)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("trll", "Did you mean 'trl'"),
        (False, "Use one of"),
        ({"method": "trl", "file": "a.h5"}, "has its own method"),
    ],
)
def test_a_wrong_calibration_is_named(given, message):
    with pytest.raises(ValueError, match=message):
        CalibrationChoice.model_validate(given)


def test_a_level_has_either_sign_and_one_line_needs_no_list():
    read = bench(more="residuals: {directivity: 50 dB, loads: -40 dB}\nkit: {lines: 3 mm}")
    assert (read.residuals.directivity, read.residuals.loads) == (-50, -40)
    assert read.kit.lines == (0.003,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("residuals: {directivity: 0.003 dB}", "not the level"),
        ("residuals: {drift: -40 dB}", "not a deviation"),
        ("kit: {lines: [3 mm, 3 mm]}", "listed twice"),
        ("kit: {shims: [-1 mm]}", "Check the value"),
    ],
)
def test_impossible_figures_are_refused_with_their_line(text, message):
    with pytest.raises(InputError, match=f"line 2.*{message}"):
        bench(more=text)
