"""An array of slots in the side wall between two rectangular guides.

Source: Harkless, "A Network for Combining Radio Systems at 4, 6 and 11 kmc", equation 1 and the
appendix. Small-aperture theory, for each guide's dominant mode, above both cutoffs.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Real
from models.couplers.coupled_wave import Waves, exchange
from models.errors import ModelError
from models.guide import Guide
from models.modes import TE01, TE10
from models.walls import COPPER, Wall

_RESONATOR_Q = 50.0


def _scattering(guide: Guide, frequency_hz: ArrayLike) -> Real:
    """(π/2)·λ_g/(a³·b) in m⁻³; 0 at and below cutoff."""
    if guide.shape != "rectangular" or guide.mode not in (TE10, TE01):
        raise ModelError(
            f"Side-wall slots need rectangular guide in TE10 or TE01, not {guide.label}."
        )
    a, b = guide.width_m, guide.height_m
    if guide.mode == TE01:
        a, b = b, a
    wavelength = guide.guide_wavelength(frequency_hz)
    return np.where(np.isfinite(wavelength), np.pi / 2 * wavelength / (a**3 * b), 0.0)


def slot_coupling(
    main: Guide, side: Guide, frequency_hz: ArrayLike, polarisability_m3: ArrayLike
) -> Real:
    """c = M·(π/2)·√(λ_g1·λ_g2/(a1³·b1·a2³·b2)), in radians per slot; 0 below either cutoff.

    Harkless, equation 1, for a polarisability M in m³ and slots much shorter than λ.
    """
    both = _scattering(main, frequency_hz) * _scattering(side, frequency_hz)
    return np.asarray(polarisability_m3, dtype=float) * np.sqrt(both)


def slot_loading(guide: Guide, frequency_hz: ArrayLike, polarisability_m3: ArrayLike) -> Real:
    """M·(π/2)·λ_g/(a³·b): the phase in radians that one slot adds to a guide's own wave.

    Harkless, appendix, for a polarisability M in m³ and slots much shorter than λ.
    """
    return np.asarray(polarisability_m3, dtype=float) * _scattering(guide, frequency_hz)


@dataclass(frozen=True)
class Resonator:
    """A wire in the slot, as a fitted resonance: the paper gives curves but no formula.

    It multiplies the slot's polarisability by (1 − (f/f_rejects)²)/(1 − (f/f_peak)²), with the
    pole damped. A peak just above the band lifts the falling coupling there.
    """

    rejects_hz: float
    peak_hz: float

    def __post_init__(self) -> None:
        if not (self.rejects_hz > 0 and self.peak_hz > 0):
            raise ModelError("A resonator's frequencies must be above 0 Hz.")

    def response(self, frequency_hz: ArrayLike) -> Real:
        f = np.asarray(frequency_hz, dtype=float)
        detuning = 1 - (f / self.peak_hz) ** 2
        return (1 - (f / self.rejects_hz) ** 2) * detuning / (detuning**2 + _RESONATOR_Q**-2)


def flattening_resonator(
    main: Guide, side: Guide, band_hz: tuple[float, float], rejects_hz: float
) -> Resonator:
    """The resonator that makes the coupling equal at both edges of a band, as Harkless tuned it.

    It solves c(f1) = c(f2) for the peak of `Resonator`, for a band below the rejected frequency.
    """
    f = np.array(band_hz)
    if not max(main.cutoff_hz, side.cutoff_hz) < f[0] < f[1] < rejects_hz:
        raise ModelError("The band to flatten must lie between cutoff and the rejected frequency.")
    low, high = slot_coupling(main, side, f, 1.0) * (1 - (f / rejects_hz) ** 2)
    return Resonator(
        rejects_hz, float(np.sqrt((low * f[1] ** 2 - high * f[0] ** 2) / (low - high)))
    )


@dataclass(frozen=True)
class SlotArray:
    """`count` slots, `pitch_m` apart, each coupling `coupling` radians at `at_hz`.

    The phase mismatch is that of the two guides as the slots load them, unless `matched`.
    """

    main: Guide
    side: Guide
    count: int
    pitch_m: float
    coupling: float
    at_hz: float
    resonators: tuple[Resonator, ...] = ()
    matched: bool = False
    wall: Wall = COPPER

    def __post_init__(self) -> None:
        if not (self.count >= 1 and self.pitch_m > 0 and 0 < self.coupling < 1):
            raise ModelError(
                "A slot coupler needs at least one slot, a pitch above 0 and a coupling per slot "
                "between 0 and 1."
            )
        if not slot_coupling(self.main, self.side, self.at_hz, self._response(self.at_hz)):
            raise ModelError(
                f"The slots do not couple at {self.at_hz / 1e9:g} GHz. Give their coupling at a "
                "frequency above both guides' cutoffs that no resonator rejects."
            )

    @property
    def length_m(self) -> float:
        return self.count * self.pitch_m

    def polarisability(self, frequency_hz: ArrayLike) -> Real:
        """M in m³."""
        unit = slot_coupling(self.main, self.side, self.at_hz, self._response(self.at_hz))
        return self.coupling / unit * self._response(frequency_hz)

    def coupling_per_slot(self, frequency_hz: ArrayLike) -> Real:
        return slot_coupling(self.main, self.side, frequency_hz, self.polarisability(frequency_hz))

    def waves(self, frequency_hz: ArrayLike) -> Waves:
        moment = self.polarisability(frequency_hz)
        main, side = (
            self.wall.gamma(guide, frequency_hz) * self.pitch_m
            + 1j * slot_loading(guide, frequency_hz, moment)
            for guide in (self.main, self.side)
        )
        if self.matched:
            side = side.real + 1j * main.imag
        return exchange(self.coupling_per_slot(frequency_hz), main, side, self.count)

    def _response(self, frequency_hz: ArrayLike) -> Real:
        response = np.ones_like(frequency_hz, dtype=float)
        for resonator in self.resonators:
            response = response * resonator.response(frequency_hz)
        return response
