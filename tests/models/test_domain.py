"""Impossible arguments of the public models are refused, not turned into numbers."""

import inspect

import pytest

from models import Guide, ModelError, circular, dispersion, phase, rectangular, ripple
from models.couplers import beam_splitter, coupled_wave, figure8, slots

GUIDE = circular(0.06)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (Guide, ("oval", GUIDE.mode), "not 'oval'"),
        (rectangular, (0.02, 0.01, "TM10"), "does not exist"),
        (GUIDE.beta, (-30e9,), "frequency cannot be negative"),
        (GUIDE.attenuation_db, ([30e9, -30e9],), "frequency cannot be negative"),
        (GUIDE.group_delay, (-30e9,), "frequency cannot be negative"),
        (GUIDE.modes, (-30e9,), "frequency cannot be negative"),
        (dispersion.delay_distortion, (GUIDE, 30e9, -1e6), "bandwidth cannot be negative"),
        (ripple.reflection_spurious, (-25, -25, 40), "at most 1, not 25"),
        (ripple.reflection_spurious, (0.1, 0.1, 40, -0.1), "loss cannot be negative"),
        (ripple.conversion_spurious, (30, 30, 40), "at most 1, not 30"),
        (ripple.trapped_mode_ripple, (-35, 1), "at most 1, not 35"),
        (ripple.mismatch_ripple, ([-30] * 11,), "at most 1, not 30"),
        (ripple.combined_ripple, ([-44, -50],), "at most 1, not 50"),
        (ripple.combined_ripple, ([0.01], "worst"), "'4sigma' or 'peak'"),
        (ripple.spurious_for_ripple, (-0.1,), "ripple cannot be negative"),
        (phase.thermal_stretch, (-1, 2), "length cannot be negative"),
        (phase.spurious_pilot_phase, (GUIDE, 30e9, 5e6, -44, 40), "at most 1, not 44"),
        (phase.rotary_pilot_phase, (0.1, 5e6, 0), "period must be above 0"),
        (figure8.holes_needed, (20, 0), "must be above 0"),
        (beam_splitter.quarter_wave_thickness, (0, 1.3), "must be above 0"),
    ],
)
def test_impossible_arguments_are_refused(function, arguments, message):
    with pytest.raises(ModelError, match=message):
        function(*arguments)


@pytest.mark.parametrize(
    "module", [dispersion, phase, ripple, beam_splitter, coupled_wave, figure8, slots]
)
def test_every_public_function_is_documented(module):
    functions = [
        function
        for name, function in inspect.getmembers(module, inspect.isfunction)
        if function.__module__ == module.__name__ and not name.startswith("_")
    ]
    assert functions
    assert [function.__name__ for function in functions if not function.__doc__] == []
