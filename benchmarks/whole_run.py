"""A whole run, stored file included, against scikit-rf's acquisition alone."""

import tempfile
from pathlib import Path

import skrf
from skrf.vi.vna.keysight import PNA

import hil
from benchmarks.harness import Ratio, best_times
from benchmarks.serving import served

POINTS = 20_001
PLAN = f"""
part: {{guide: WR-28, length: 300 mm}}
sweep: {{start: 26.5 GHz, stop: 40 GHz, points: {POINTS}}}
measure: [insertion_loss, return_loss, ripple]
spec: wr28-section
"""
BENCH = """
instruments: {vna: {address: "%s"}}
residuals: {directivity: 50 dB}
"""


def measure() -> list[Ratio]:
    with tempfile.TemporaryDirectory() as name, served("sim-pna") as addresses:
        ours, theirs = _race(Path(name), addresses["vna"])
    return [
        Ratio(
            "2-port, 20,001 points from the simulated PNA over a socket: `hil.run`, file included",
            "scikit-rf's `get_snp_network`, acquisition only",
            "3 × faster",
            f"{theirs / ours:.1f} × faster",
            theirs / ours >= 3,
        )
    ]


def _race(folder: Path, address: str) -> list[float]:
    plan, bench = folder / "plan.yaml", folder / "bench.yaml"
    plan.write_text(PLAN, encoding="utf-8")
    bench.write_text(BENCH % address, encoding="utf-8")
    peer = PNA(address, backend="@py")
    peer.ch1.frequency = skrf.Frequency(26.5, 40, POINTS, "GHz")

    def theirs() -> None:
        assert len(peer.ch1.get_snp_network((1, 2)).f) == POINTS

    def ours() -> None:
        assert hil.run(plan, bench, output=folder, yes=True).verdict == "pass"

    return best_times(ours, theirs, rounds=7)
