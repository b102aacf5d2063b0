"""Mode conversion and discrimination, from ports that stand for a spurious mode."""

import re

from procedures.errors import PlanError
from procedures.job import Part
from procedures.network import Path
from procedures.quantities.coupling import loss_difference
from procedures.quantities.loss import path_loss
from procedures.quantities.ports import compared, explicit_path, port_names, transmission
from procedures.quantities.quantity import Quantity

_SPURIOUS = re.compile(r"spurious|(?<![a-z])(mode|t[em]_?\d[\dn])")


def _spurious_port(part: Part, *sides: str) -> str:
    """The one port named for a mode (`te02`, `spurious_input`), or the one on the given side."""
    names = [name for name in port_names(part) if _SPURIOUS.search(name)]
    if len(names) > 1:
        names = [name for name in names if set(name.split("_")) & set(sides)]
    if len(names) != 1:
        raise PlanError(
            "it is not clear which port stands for the spurious mode. Give it in the row's "
            "`path`, or name one port of the part `spurious`."
        )
    return names[0]


def _conversion_paths(part: Part, text: str) -> tuple[Path, ...]:
    return (transmission(part, text or _spurious_port(part, "out", "output", "through")),)


def _discrimination_paths(part: Part, text: str) -> tuple[Path, ...]:
    """A coupler should not pick a spurious mode up; any other part should not give one out."""
    if "coupled" not in port_names(part):
        return compared(part, text or _spurious_port(part, "out", "output", "through"), "through")
    text = text or _spurious_port(part, "in", "input")
    if "/" not in text and explicit_path(part, text) is None:
        text = f"{text}->coupled"
    return compared(part, text, "coupled")


MODE_CONVERSION = Quantity(
    "mode_conversion",
    "Mode conversion",
    "dB",
    _conversion_paths,
    path_loss,
    aliases=("mode generation", "spurious mode generation", "TE02 mode generation"),
    is_loss=True,
    usual_limit="min",
)
MODE_DISCRIMINATION = Quantity(
    "mode_discrimination",
    "Mode discrimination",
    "dB",
    _discrimination_paths,
    loss_difference,
    aliases=("TE02 discrimination", "mode rejection"),
    is_loss=True,
    usual_limit="min",
)
