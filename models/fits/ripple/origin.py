"""Where the distances to fault count from.

A cable's impedance differs from its ports' by an amount that the skin effect makes complex and
dependent on frequency. The reflections at its two ends therefore share a phase slope of their own,
which reads as distance and which no residual shows. Counting from the near end cancels it.
"""

from collections.abc import Sequence
from dataclasses import replace

from models.fits.estimate import Estimate
from models.fits.ripple.sources import Cause, Source

_ALIKE_DB = 3.0  # by which a cable's far end may exceed its near end


def near_end_m(sources: Sequence[Source]) -> Estimate | None:
    """The reflection that starts a TEM line: no ideal point, not to be told from the reference
    plane, and as strong as any. `sources` are those of a complex reflection, strongest first."""
    for source in sources:
        cause = source.causes[0]
        if (
            cause.mechanism.guide.shape == "tem"
            and not source.ideal
            and abs(cause.spacing_m.value) < 2 * cause.spacing_m.u < cause.resolution_m
            and source.level_db.value > sources[0].level_db.value - _ALIKE_DB
        ):
            return cause.spacing_m
    return None


def counted_from(origin_m: Estimate, source: Source) -> Source:
    """Both uncertainties are mostly the same allowance for a phase slope, so it counts once."""

    def moved(cause: Cause) -> Cause:
        value, u = cause.spacing_m.value - origin_m.value, max(cause.spacing_m.u, origin_m.u)
        return replace(cause, spacing_m=Estimate(value, u))

    return replace(source, causes=tuple(map(moved, source.causes)))
