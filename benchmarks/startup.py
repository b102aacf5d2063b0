"""How soon the command answers."""

import subprocess
import sys
from functools import partial

from benchmarks.harness import Ratio, best_times


def measure() -> list[Ratio]:
    call = partial(subprocess.run, check=True, capture_output=True)
    ours, theirs = best_times(
        partial(call, [sys.executable, "-m", "hil", "--help"]),
        partial(call, [sys.executable, "-c", "import numpy, pyvisa, h5py"]),
        rounds=9,
    )
    measured = f"{ours / theirs:.2f} × its time"
    return [
        Ratio(
            "`hil --help`",
            "importing numpy, pyvisa and h5py",
            "no slower",
            measured,
            ours <= theirs,
        )
    ]
