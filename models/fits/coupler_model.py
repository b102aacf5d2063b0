"""The coupled-wave model as the coupler fit varies it, and its distance from the data."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legvander

from models.arrays import Complex, Real
from models.couplers.coupled_wave import coupled_waves
from models.couplers.slots import slot_coupling, slot_loading
from models.fits.estimate import unit_span
from models.guide import Guide
from models.modes import TE01, TE10


@dataclass(frozen=True)
class Split:
    """How a coupler shares power between its two outputs, with the loss common to both removed,
    and the curves that the model is made of, as columns."""

    through: Complex
    coupled: Complex
    x: Real  # frequency, from −1 to 1
    slot_shape: Real  # a plain slot's coupling, over that in the middle of the band
    tilts: Real  # for ln(c/slot_shape)
    mismatches: Real  # for n·(β1 − β2)
    planes: Real  # for what the outputs' reference planes add to the phase between them

    @classmethod
    def of(
        cls, f: Real, through: Complex, coupled: Complex, guides: tuple[Guide, Guide]
    ) -> "Split":
        x, (main, side) = unit_span(f), guides
        polynomials = np.asarray(legvander(x, 3), dtype=float)
        shape = slot_coupling(main, side, f, 1.0) if has_side_wall(guides) else np.ones(len(f))
        mismatches = polynomials
        if has_side_wall(guides) and main.cutoff_hz != side.cutoff_hz:
            # Unlike guides differ in their own β, and in how the slots load them.
            loading = slot_loading(main, f, 1.0) - slot_loading(side, f, 1.0)
            curves = np.column_stack([main.beta(f) - side.beta(f), loading, polynomials[:, :2]])
            mismatches = np.linalg.qr(curves)[0] * np.sqrt(len(f))
        both = np.hypot(np.abs(through), np.abs(coupled))
        planes = np.column_stack([polynomials[:, :2], unit_span(side.beta(f)) - x])
        shape = shape / shape[len(f) // 2]
        return cls(through / both, coupled / both, x, shape, polynomials[:, 1:], mismatches, planes)

    def thinned(self, most: int) -> "Split":
        rows = np.linspace(0, len(self.x) - 1, min(len(self.x), most)).astype(np.intp)
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})

    @property
    def angle(self) -> Real:
        """0 with all power through, π/2 with all coupled."""
        return np.arctan2(np.abs(self.coupled), np.abs(self.through))


def has_side_wall(guides: tuple[Guide, Guide]) -> bool:
    return all(guide.shape == "rectangular" and guide.mode in (TE10, TE01) for guide in guides)


@dataclass(frozen=True)
class Form:
    """The parameters are n·c in the middle of the band, then factors for so many of the tilts
    and of the mismatches, then, with `phase`, for the planes."""

    tilt: int
    mismatch: int
    phase: bool = False

    def parts(self, parameters: Real) -> tuple[Real, Real, Real, Real]:
        middle, end = 1 + self.tilt, 1 + self.tilt + self.mismatch
        return parameters[:1], parameters[1:middle], parameters[middle:end], parameters[end:]

    def totals(self, parameters: Real, split: Split) -> tuple[Real, Real]:
        """The coupling and the mismatch of the whole array, in radians."""
        total, tilt, mismatch, _ = self.parts(parameters)
        bend = np.exp(np.minimum(split.tilts[:, : self.tilt] @ tilt, 20))
        coupling = np.abs(total) * split.slot_shape * bend
        return coupling, split.mismatches[:, : self.mismatch] @ mismatch

    def waves(self, parameters: Real, split: Split) -> tuple[Complex, Complex]:
        return coupled_waves(*self.totals(parameters, split), 1)

    def residual(self, parameters: Real, split: Split) -> Real:
        """Rows in radians: of the split's angle, or with phase, of the pair of waves."""
        through, coupled = self.waves(parameters, split)
        if not self.phase:
            return (split.angle - np.arctan2(np.abs(coupled), np.abs(through)))[None]
        planes = np.exp(1j * (split.planes @ self.parts(parameters)[3]))
        cross = split.through * split.coupled.conj() - planes * through * coupled.conj()
        return np.array([cross.real, cross.imag, np.abs(split.coupled) ** 2 - np.abs(coupled) ** 2])


@dataclass(frozen=True)
class Solution:
    form: Form
    parameters: Real
    variance: float  # of one measured number

    def widened(self) -> "Solution":
        """The same curves, with every term of their kind."""
        form = Form(3 if self.form.tilt else 0, 4, self.form.phase)
        total, tilt, mismatch, planes = self.form.parts(self.parameters)
        tilt = np.pad(tilt, (0, form.tilt - len(tilt)))
        mismatch = np.pad(mismatch, (0, form.mismatch - len(mismatch)))
        return Solution(form, np.concatenate([total, tilt, mismatch, planes]), self.variance)


def refined(form: Form, start: Real, split: Split) -> Solution:
    from scipy.optimize import least_squares

    result = least_squares(lambda p: form.residual(p, split).ravel(), start, max_nfev=60, ftol=1e-5)
    numbers = len(split.x) * (2 if form.phase else 1)
    return Solution(form, result.x, 2 * result.cost / max(numbers - len(start), 1))
