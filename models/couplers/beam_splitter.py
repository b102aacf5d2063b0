"""The beam splitter: a dielectric sheet at 45° across an oversized guide.

Source: the VLA note "Allowable Losses for Waveguide and Couplers", section III, which gives a
result; the formula is the plane-wave reflection of a lossless sheet. Valid far above cutoff.
Diffraction at the side arm, about 0.3 dB, is not included.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Complex, Real
from models.couplers.coupled_wave import Waves
from models.domain import frequencies, positive
from models.errors import ModelError
from models.guide import C0

_COS = math.sqrt(0.5)


def _normal_index(permittivity: float) -> float:
    if not permittivity >= 1:
        raise ModelError(f"A sheet's relative permittivity is 1 or more, not {permittivity:g}.")
    return math.sqrt(permittivity - 0.5)


def quarter_wave_thickness(frequency_hz: ArrayLike, permittivity: float) -> Real:
    """λ/(4·√(ε − ½)) in metres: the thickness that couples most, and most evenly.

    Plane-wave optics of a lossless sheet at 45°, far above cutoff.
    """
    return C0 / (4 * positive(frequency_hz, "A frequency") * _normal_index(permittivity))


def sheet_waves(
    frequency_hz: ArrayLike, permittivity: float, thickness_m: float
) -> tuple[Complex, Complex]:
    """The TE01 waves that pass the sheet and that it reflects into the side arm.

    Each polarisation has Γ = r·(1 − p²)/(1 − r²p²) and T = p·(1 − r²)/(1 − r²p²), with r Fresnel's
    coefficient and p the phase across the sheet. TE01 holds both equally and gets their mean; the
    difference goes into other modes and is lost. Plane-wave optics, as linear amplitudes, far above
    cutoff.
    """
    if not thickness_m > 0:
        raise ModelError("A sheet's thickness must be above 0.")
    index = _normal_index(permittivity)
    p = np.exp(-2j * np.pi * frequencies(frequency_hz) / C0 * index * thickness_m)
    perpendicular = (_COS - index) / (_COS + index)
    parallel = (index - permittivity * _COS) / (index + permittivity * _COS)
    r = np.reshape([perpendicular, parallel], (2,) + (1,) * p.ndim)
    echoes = 1 - (r * p) ** 2
    return np.mean(p * (1 - r**2) / echoes, axis=0), np.mean(r * (1 - p**2) / echoes, axis=0)


@dataclass(frozen=True)
class BeamSplitter:
    """A lossless sheet at 45°, as a coupler; see `sheet_waves`."""

    permittivity: float
    thickness_m: float

    def __post_init__(self) -> None:
        sheet_waves(0.0, self.permittivity, self.thickness_m)

    @property
    def length_m(self) -> float:
        return 0.0

    def waves(self, frequency_hz: ArrayLike) -> Waves:
        through, coupled = sheet_waves(frequency_hz, self.permittivity, self.thickness_m)
        return Waves(through, coupled, through)
