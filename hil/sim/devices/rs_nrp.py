"""Rohde & Schwarz NRP thermal power sensors."""

from hil.sim.devices.scpi_meter import ScpiMeter
from hil.sim.instrument import Later, command


class Nrp(ScpiMeter):
    """A result stays until the next is ready, whatever is changed meanwhile."""

    @property
    def refills_filter(self) -> bool:
        return self["termination"] == "REPeat"

    def sample_time_s(self) -> float:
        return 2 * self["aperture"]

    def gain(self) -> float:
        return self.offset_gain() / self.physics.efficiency(self.role, self["frequency"])

    @command("FETCh#[:SCALar][:POWer][:AVG]?")
    def _fetch(self) -> Later:
        return self.fetch(self["unit"])

    @command("STATus:QUEStionable:POWer[:SUMMary]:CONDition?")
    def _questionable_power(self) -> str:
        trouble = self.result.trouble if self.result else ""
        return self.number_text({"overload": 2, "needs_zero": 32}.get(trouble, 0))

    @command("SYSTem:ERRor:ALL?")
    def _all_errors(self) -> str:
        return self.all_errors()
