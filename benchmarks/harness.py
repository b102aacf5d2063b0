"""Timing two things side by side."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Ratio:
    """One row of docs/performance.md. Each benchmark module has `measure() -> list[Ratio]`."""

    work: str
    against: str
    goal: str
    measured: str
    met: bool


def best_times(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each contender's shortest time in seconds, taking turns so that load hits all alike."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for index, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
