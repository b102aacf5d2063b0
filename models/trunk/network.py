"""A trunk as a chain, so that its waves can be solved and measured."""

from dataclasses import replace

from models.chain.chain import Chain
from models.chain.conditions import Element
from models.chain.elements import Discontinuity, Run
from models.chain.taps import ParametricTap
from models.couplers.parametric import ParametricCoupler
from models.curve import Curve, flat
from models.errors import ModelError
from models.trunk.layout import Station, Trunk
from models.trunk.loss import coupling_of

# A coupler that takes only its own channel: flat within the first offset, down by the second.
_CHANNEL_OFFSETS_HZ = (0.6e9, 1.8e9)
_REJECTION_DB = 25.0


def trunk_chain(trunk: Trunk) -> tuple[Chain, list[int]]:
    """The chain, and each station's port. The last station is the far end of the guide.

    A coupler whose figures would need gain loses the least that it can instead.
    """
    if any(station.coupler.taper_conversion_db < float("inf") for station in trunk.stations):
        raise ModelError(
            "A trunk with taper_conversion has no sizes for its tapers, so its waves cannot be "
            "solved. Describe the part as a chain."
        )
    guide = trunk.guide
    elements: list[Element] = [
        Discontinuity(guide=guide, loss=flat(trunk.fixed_loss_db)),
        Discontinuity(guide=guide, return_loss=flat(trunk.distributor_return_loss_db)),
    ]
    taps, reached = [], 0.0
    for station in trunk.stations:
        span = trunk.distance_m(station) - reached
        reached = trunk.distance_m(station)
        elements.append(Run(guide=guide, length_m=span, wall=trunk.wall))
        if station is not trunk.stations[-1]:
            taps.append(len(elements))
            elements.append(ParametricTap(guide=guide, coupler=_coupler(trunk, station)))
            if station.pad_db:
                elements.append(Discontinuity(guide=guide, loss=flat(station.pad_db)))
    last = trunk.stations[-1]
    end = flat(last.coupler.return_loss_db)
    elements.append(Discontinuity(guide=guide, return_loss=end, loss=flat(coupling_of(last))))
    chain = Chain(tuple(elements))
    return chain, [*map(chain.side_port, taps), chain.end_port("output")]


def _coupler(trunk: Trunk, station: Station) -> ParametricCoupler:
    figures, value = station.coupler, coupling_of(station)
    coupling = flat(value)
    if figures.coupled_power != "every_channel":
        inner, outer = _CHANNEL_OFFSETS_HZ
        edges = tuple(station.frequency_hz + offset for offset in (-outer, -inner, inner, outer))
        coupling = Curve((value + _REJECTION_DB, value, value, value + _REJECTION_DB), edges)
    carried = [trunk.spurious_mode] if trunk.spurious_guide else []
    least = ParametricCoupler(
        coupling,
        flat(figures.directivity_db),
        flat(figures.return_loss_db),
        flat(figures.back_return_loss_db),
        flat(figures.coupled_return_loss_db),
        conversion=dict.fromkeys(carried, flat(figures.conversion_db)),
        discrimination=dict.fromkeys(carried, flat(figures.discrimination_db)),
        ports=3,
    )
    if least.added_loss_db >= figures.insertion_loss_db:
        return least
    return replace(least, excess_loss=flat(figures.insertion_loss_db))
