"""A job, and how it is to be measured on this analyzer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from models.arrays import Real
from procedures.calibration.terms import ErrorTerms
from procedures.calibration.validity import Saved
from procedures.job import Job
from procedures.routing import port_pairs
from procedures.vector.residuals import Residuals, deviation, level


@dataclass(frozen=True)
class Setup:
    job: Job
    method: str  # a saved calibration's own, if there is one
    residuals: Residuals
    lengths_m: tuple[float, ...] = ()  # of the lines or shims
    saved: Saved | None = None
    ideal: bool = False  # a simulated bench without errors
    notes: tuple[str, ...] = ()  # warnings to give before measuring

    def connections(self) -> list[tuple[int, ...]]:
        """The part's ports on the test ports, for each connection that the job needs."""
        if self.method == "oneport":
            ports = sorted({port for port, _ in self.job.paths})
            return [(port,) for port in ports or [self.job.part.ports.get("input", 1)]]
        return port_pairs(self.job.paths, self.job.part)

    def saved_terms(self, frequency_hz: Real) -> ErrorTerms | None:
        """Raises PlanError if the saved calibration lacks one of the frequencies."""
        if self.saved is None:
            return None
        indices = self.saved.indices(frequency_hz)
        return {name: term[indices] for name, term in self.saved.calibration.terms.items()}

    def noise(self, settings: Mapping[str, Any]) -> tuple[float, float]:
        """The rms noise of a raw reading: its floor, and its share of the signal."""
        if self.ideal:
            return 0.0, 0.0
        bandwidth_hz = settings["if_bandwidth_hz"] / settings["averages"]
        floor = level(self.residuals.noise_floor - settings["power_dbm"]) * bandwidth_hz**0.5
        return floor, deviation(self.residuals.trace_noise) * (bandwidth_hz / 1e3) ** 0.5
