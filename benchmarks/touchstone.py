"""Reading a long Touchstone file, against scikit-rf's reader."""

import tempfile
from pathlib import Path

import numpy as np
import skrf

from benchmarks.harness import Ratio, best_times
from hil.formats.traces import read_trace

POINTS = 1_000_001


def measure() -> list[Ratio]:
    numbers = np.random.default_rng(0).uniform(-0.7, 0.7, (POINTS, 9))
    numbers[:, 0] = np.linspace(26.5e9, 40e9, POINTS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "long.s2p"
        np.savetxt(path, numbers, fmt="%.9e", header="Hz S RI R 50")
        ours, theirs = best_times(
            lambda: read_trace(path), lambda: skrf.io.Touchstone(path), rounds=2
        )
    return [
        Ratio(
            work=f"Reading and checking a 2-port Touchstone file of {POINTS:,} points",
            against="scikit-rf's `Touchstone` reader",
            goal="no slower",
            measured=f"{theirs / ours:.1f} × faster",
            met=ours <= theirs,
        )
    ]
