"""Propagated uncertainty, against errors that are drawn and added to a known part."""

import numpy as np
import pytest

from procedures.job import Part
from tests.support.judging import COUPLER, F, check, judged, network, term, wave

TRIALS = 120
DELAY = np.exp(-2j * np.pi * F * 5e-9)
RIPPLED = wave(1 + 0.05 * np.sin(2 * np.pi * F / 170e6)) * DELAY


def disturbed(rng, trace, noise, varying):
    """Circular errors of these standard uncertainties; the second is an echo with some delay."""
    white = rng.normal(size=(len(F), 2)) @ [1, 1j]
    delay = rng.choice([1 / 170e6, rng.uniform(1e-9, 10e-9)])  # often that of the part's ripple
    echo = rng.normal(size=2) @ [1, 1j] * DELAY * np.exp(-2j * np.pi * F * delay)
    return trace + noise * white + varying * echo


@pytest.mark.parametrize(("noise", "varying"), [(2e-3, 0), (0, 2e-3), (1e-3, 1e-3)])
@pytest.mark.parametrize(
    ("quantity", "window"),
    [("ripple", 200e6), ("ripple_4sigma", 400e6), ("delay_distortion", 400e6)],
)
def test_the_interval_of_a_spread_holds_the_truth(quantity, window, noise, varying):
    rng = np.random.default_rng(0)
    terms = [term(noise, "noise"), term(varying)]
    row = {"window_hz": window, "max": 9, "part": Part(length_m=1.5)}
    true = check(network(s21=RIPPLED), quantity, **row).worst
    covered = 0
    for _ in range(TRIALS):
        found = check(
            network(s21=disturbed(rng, RIPPLED, noise, varying), terms=terms), quantity, **row
        )
        covered += found.low <= true <= found.high
    assert covered >= 0.93 * TRIALS


@pytest.mark.parametrize("quantity", ["directivity", "excess_loss", "vswr", "group_delay"])
def test_the_uncertainty_of_a_derived_quantity_is_twice_its_scatter(quantity):
    rng = np.random.default_rng(0)
    clean = {"s11": 0.2, "s21": 0.7 * DELAY, "s31": 0.5, "s41": 0.1}
    terms = [term(2e-3, "noise")]
    traces = [
        judged(
            network(terms=terms, **{k: disturbed(rng, s, 2e-3, 0) for k, s in clean.items()}),
            quantity,
            part=COUPLER,
            max=99,
        ).quantities[quantity]
        for _ in range(30)
    ]
    scatter = np.std([trace.value[1:-1] for trace in traces])
    assert np.median(traces[0].uncertainty) == pytest.approx(2 * scatter, rel=0.05, abs=0)


def test_a_smooth_error_cancels_in_ripple_and_not_in_loss():
    data = network(s21=RIPPLED, terms=[term(0.01, "smooth")])
    assert check(data, "insertion_loss", max=9).uncertainty > 0.19
    assert check(data, "ripple", max=9).uncertainty == pytest.approx(0, abs=1e-9)
    assert check(data, "ripple", window_hz=100e6, max=9).uncertainty < 0.005


@pytest.mark.parametrize("quantity", ["ripple", "ripple_4sigma"])
def test_noise_alone_does_not_fail_a_flat_part(quantity):
    rng = np.random.default_rng(0)
    for _ in range(20):
        data = network(s21=disturbed(rng, 0.9, 0.01, 0), terms=[term(0.01, "noise")])
        found = check(data, quantity, window_hz=200e6, max=0.1)
        assert (found.verdict, found.bound) == ("conditional_fail", "at most")


def test_a_deep_notch_fails_however_uncertain_its_depth():
    loss = np.where(np.arange(len(F)) == 50, 90, 1)
    data = network(s21=wave(loss), terms=[term(1e-4, "noise")])
    assert check(data, "ripple", window_hz=200e6, max=1).verdict == "fail"


@pytest.mark.parametrize("quantity", ["loss_stability", "phase_stability"])
def test_between_sweeps_only_noise_and_drift_count(quantity):
    def found(*terms):
        sweeps = [network(s21=RIPPLED, terms=terms)] * 3
        return check(sweeps[0], quantity, repeats=sweeps, max=9)

    assert found(term(0.01, "smooth"), term(0.01)).uncertainty == 0
    for counted in (term(1e-3, "noise"), term(1e-3, "smooth", "drift")):
        assert [line["name"] for line in found(term(0.01), counted).budget] == [counted.name]


@pytest.mark.parametrize(
    ("quantity", "window"),
    [("loss_stability", None), ("phase_stability", None), ("phase_stability", 600e6)],
)
def test_noise_alone_does_not_fail_a_stable_part(quantity, window):
    rng = np.random.default_rng(0)
    terms = [term(1e-3, "noise")]
    for _ in range(10):
        sweeps = [network(s21=disturbed(rng, DELAY, 1e-3, 0), terms=terms) for _ in range(5)]
        found = check(sweeps[0], quantity, repeats=sweeps, window_hz=window, max=1e-3)
        assert found.verdict == "conditional_fail"
