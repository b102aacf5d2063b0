"""Coupling, isolation, directivity and the variation of coupling."""

from procedures.job import Part
from procedures.network import Path
from procedures.quantities.curve import Curve
from procedures.quantities.loss import path_loss
from procedures.quantities.ports import compared, port_names, transmission, transmission_to
from procedures.quantities.quantity import Quantity, Request
from procedures.quantities.series import magnitude, ratio
from procedures.quantities.spread import peak_to_peak


def loss_difference(request: Request) -> Curve:
    """How much weaker the first path is than the second."""
    weak, reference = (magnitude(request.network, path) for path in request.paths)
    return ratio(weak, reference).curve()


def _leak(part: Part) -> str:
    """A three-port coupler has its load built in, so it is turned round to measure the leak."""
    names = port_names(part)
    built_in = part.port_count == 3 and "coupled" in names and "isolated" not in names
    return "through->coupled" if built_in else "isolated"


def _isolation_paths(part: Part, text: str) -> tuple[Path, ...]:
    return (transmission(part, text or _leak(part)),)


def _directivity_paths(part: Part, text: str) -> tuple[Path, ...]:
    return compared(part, text or _leak(part), "coupled")


def _variation(request: Request) -> Curve:
    series = magnitude(request.network, request.paths[0])
    return peak_to_peak(series, request.span, request.window_hz)


COUPLING = Quantity(
    "coupling",
    "Coupling",
    "dB",
    transmission_to("coupled"),
    path_loss,
    aliases=("coupling value", "coupling factor", "coupling loss", "nominal coupling"),
    is_loss=True,
)
ISOLATION = Quantity(
    "isolation",
    "Isolation",
    "dB",
    _isolation_paths,
    path_loss,
    aliases=("iso", "cross-coupling"),
    is_loss=True,
    usual_limit="min",
)
DIRECTIVITY = Quantity(
    "directivity",
    "Directivity",
    "dB",
    _directivity_paths,
    loss_difference,
    aliases=("dir", "coupler directivity"),
    is_loss=True,
    usual_limit="min",
)
COUPLING_VARIATION = Quantity(
    "coupling_variation",
    "Coupling variation",
    "dB",
    transmission_to("coupled"),
    _variation,
    aliases=("coupling flatness", "variation in coupling", "coupling ripple"),
    window="optional",
    usual_limit="max",
    best=0.0,
)
