"""Level against spacing: a time-domain view with the dispersion taken out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.arrays import Real
from models.fits.estimate import unit_span
from models.fits.ripple.mechanisms import Mechanism
from models.fits.ripple.model import Model
from models.fits.ripple.samples import Samples
from models.fits.ripple.sources import Source
from models.fits.spectrum import distance_power, phasor

_MAX_POINTS = 2**20


@dataclass(frozen=True)
class View:
    """The trace less its baseline, its harmonics and the other mechanisms' sources."""

    mechanism: Mechanism
    spacing_m: Real
    level_db: Real


def view(model: Model, mechanism: Mechanism, sources: Sequence[Source]) -> View:
    """Under a Hann window, to half as far again as the farthest source, or over all that shows."""
    samples = model.samples
    cell_m = samples.cell_m(mechanism)
    own = [s.causes[0].spacing_m.value for s in sources if s.causes[0].mechanism == mechanism]
    end_m = 1.5 * max(own) + 12 * cell_m if own else samples.visible_m(mechanism)
    if samples.length_m:
        whole_m = min(1.2 * samples.length_m + 12 * cell_m, samples.visible_m(mechanism))
        end_m = max(end_m, whole_m) if own else whole_m
    start_m = -3 * cell_m if samples.is_complex else 0.0
    step_m = max(min(cell_m / 3, end_m / 1000), end_m / _MAX_POINTS)
    count = int((end_m - start_m) / step_m) + 1
    power, total = np.zeros(count), 0.0
    for index, (band, values) in enumerate(zip(samples.bands, model.residuals, strict=True)):
        if band.cycles_per_m(mechanism):
            for wave in model.waves:
                if wave.mechanism == mechanism:
                    fitted = wave.values(index, band)
                    values = values + (fitted if samples.is_complex else fitted.real)
            rows = slice(band.onset(mechanism), None)
            phase = band.phase_per_m(mechanism)[rows]
            window = np.cos(np.pi / 2 * unit_span(phase)) ** 2
            values = window * values[rows]
            if start_m:
                values = values * phasor(-start_m * phase)
            power += distance_power(phase, values, step_m, count)
            total += (samples.gain * window.sum()) ** 2
    level_db = 10 * np.log10(np.maximum(power / total, 1e-30))
    return View(mechanism, start_m + step_m * np.arange(count), level_db)


def noise_rms(samples: Samples, residuals: list[NDArray]) -> float:
    """The rms that the residual would have if all its spectrum were like the median."""
    from scipy.fft import fft, next_fast_len, rfft

    transform = fft if samples.is_complex else rfft
    powers = [np.abs(transform(r, next_fast_len(len(r), True))) ** 2 / len(r) for r in residuals]
    return float(np.sqrt(np.median(np.concatenate(powers)) / np.log(2)))
