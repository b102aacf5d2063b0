"""The coupled-wave model as the coupler fit varies it, and its distance from the data."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legval

from models.arrays import Complex, Real
from models.couplers.coupled_wave import coupled_waves


@dataclass(frozen=True)
class Split:
    """How a coupler shares power between its two outputs, with the loss common to both removed."""

    x: Real  # frequency, from −1 to 1
    slot_shape: Real  # a plain slot's coupling, over that in the middle of the band
    through: Complex
    coupled: Complex
    phase_basis: Real  # columns for what the two outputs' reference planes add to their phase

    def thinned(self, most: int) -> "Split":
        rows = np.linspace(0, len(self.x) - 1, min(len(self.x), most)).astype(np.intp)
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})

    @property
    def angle(self) -> Real:
        """0 with all power through, π/2 with all coupled."""
        return np.arctan2(np.abs(self.coupled), np.abs(self.through))


@dataclass(frozen=True)
class Form:
    """How many parameters describe each part. They follow n·c in the middle of the band."""

    tilt: int  # Legendre terms, from the first up, in ln(c/slot_shape)
    mismatch: int  # Legendre terms in n·(β1 − β2)
    phase: bool = False  # then come the factors of `phase_basis`

    def parts(self, parameters: Real) -> list[Real]:
        return np.split(parameters, np.cumsum([1, self.tilt, self.mismatch]))

    def totals(self, parameters: Real, x: Real, slot_shape: Real) -> tuple[Real, Real]:
        """The coupling and the mismatch of the whole array, in radians."""
        total, tilt, mismatch, _ = self.parts(parameters)
        bend = np.exp(np.clip(legval(x, np.append(0, tilt)), -20, 20))
        return np.abs(total) * slot_shape * bend, legval(x, mismatch)

    def waves(self, parameters: Real, split: Split) -> tuple[Complex, Complex]:
        return coupled_waves(*self.totals(parameters, split.x, split.slot_shape), 1)

    def residual(self, parameters: Real, split: Split) -> Real:
        """Rows in radians: of the split's angle, or with phase, of the pair of waves."""
        through, coupled = self.waves(parameters, split)
        if not self.phase:
            return (split.angle - np.arctan2(np.abs(coupled), np.abs(through)))[None]
        planes = np.exp(1j * split.phase_basis @ self.parts(parameters)[3])
        cross = split.through * split.coupled.conj() - planes * through * coupled.conj()
        return np.stack([cross.real, cross.imag, np.abs(split.coupled) ** 2 - np.abs(coupled) ** 2])


@dataclass(frozen=True)
class Solution:
    form: Form
    parameters: Real
    variance: float  # of one measured number

    def widened(self, form: Form) -> Real:
        """The same curves as parameters of a form with more terms."""
        total, tilt, mismatch, planes = self.form.parts(self.parameters)
        tilt = np.pad(tilt, (0, form.tilt - len(tilt)))
        mismatch = np.pad(mismatch, (0, form.mismatch - len(mismatch)))
        return np.concatenate([total, tilt, mismatch, planes])


def refined(form: Form, start: Real, split: Split) -> Solution:
    from scipy.optimize import least_squares

    result = least_squares(
        lambda p: form.residual(p, split).ravel(), start, method="lm", max_nfev=40 * len(start)
    )
    numbers = len(split.x) * (2 if form.phase else 1)
    return Solution(form, result.x, 2 * result.cost / max(numbers - len(start), 1))
