"""Return loss and VSWR."""

from dataclasses import replace

from procedures.quantities.curve import Curve
from procedures.quantities.loss import path_loss
from procedures.quantities.ports import reflection_at
from procedures.quantities.quantity import Quantity, Request
from procedures.quantities.scales import STANDING_WAVE
from procedures.quantities.series import magnitude


def _vswr(request: Request) -> Curve:
    return replace(magnitude(request.network, request.paths[0]), scale=STANDING_WAVE).curve()


RETURN_LOSS = Quantity(
    "return_loss",
    "Return loss",
    "dB",
    reflection_at,
    path_loss,
    aliases=("RL", "ret. loss"),
    is_loss=True,
    usual_limit="min",
)
VSWR = Quantity(
    "vswr",
    "VSWR",
    "",
    reflection_at,
    _vswr,
    aliases=("SWR", "standing wave ratio", "voltage standing wave ratio"),
    usual_limit="max",
    best=1.0,
)
