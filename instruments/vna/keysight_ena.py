"""Keysight ENA. Traces are numbered, so the driver's go after the user's."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from instruments.roles import Correction, Identity, Limits, Stimulus
from instruments.vna.base import PARAMETERS
from instruments.vna.scpi import ScpiVna

if TYPE_CHECKING:
    from instruments.transport import Transport

_MAX_TRACES = 16


class KeysightEna(ScpiVna):
    name = "keysight-ena"
    models = r"E50(6[1-3]|7[0-2])"
    binary_format = "FORM:DATA REAL"
    axis_query = "SENS1:FREQ:DATA?"
    data_query = "CALC1:DATA:SDAT?"
    trigger_headers = ("TRIG:AVER", "INIT1:CONT", "TRIG:SOUR")
    usual_max_points: ClassVar[int] = 1601

    def __init__(self, transport: "Transport", identity: Identity) -> None:
        super().__init__(transport, identity)
        self._found_count = round(self.number("CALC1:PAR:COUN?"))
        self._first = min(self._found_count, _MAX_TRACES - len(PARAMETERS)) + 1
        self._borrowed = {
            trace: self.transport.query(f"CALC1:PAR{trace}:DEF?")
            for trace in range(self._first, self._found_count + 1)
        }

    def read_limits(self) -> Limits:
        low, high, points = self.optional_numbers(
            "SERV:SWE:FREQ:MIN?", "SERV:SWE:FREQ:MAX?", "SERV:SWE:POIN?"
        )
        return Limits(low, high, max_points=round(points or self.usual_max_points))

    def required_settings(self) -> dict[str, str]:
        (channels,) = self.optional_numbers("SERV:CHAN:COUN?")
        return {
            "SOUR1:POW:PORT:COUP": "ON",  # or port 2 would keep the last user's power
            **{f"INIT{number}:CONT": "OFF" for number in range(2, round(channels or 1) + 1)},
        }

    def define_traces(self, parameters: Sequence[str]) -> None:
        traces = self._borrowed | dict(enumerate(parameters, self._first))
        self.send(f"CALC1:PAR:COUN {max([self._found_count, *traces])}")
        self.send(*(f"CALC1:PAR{trace}:DEF {parameter}" for trace, parameter in traces.items()))

    def select(self, parameter: str) -> str:
        return f"CALC1:PAR{self._first + self.parameters.index(parameter)}:SEL"

    def arm(self, averages: int) -> None:
        self.send("TRIG:SOUR BUS", "INIT1:CONT ON")
        if averages > 1:
            self.send("TRIG:AVER ON")

    def run_sweep(self, limit_s: float, least_s: float) -> None:
        self.send_optional("ABOR")  # a sweep that is under way began before the part was connected
        if self.setup.stimulus.averages > 1:
            self.send("SENS1:AVER:CLE")
        self.run_until_complete("TRIG:SING", limit_s, least_s)

    def read_correction(self, got: Stimulus) -> Correction:
        traces = range(self._first, self._first + len(self.parameters))
        kinds = self.ask_optional(*(f"SENS1:CORR:TYPE{trace}?" for trace in traces))
        if any("NONE" in kind.upper() for kind in kinds if kind):
            return "off"
        return super().read_correction(got)
