"""Rohde & Schwarz ZNA, ZNB and ZVA."""

import re
from typing import TYPE_CHECKING

from instruments.roles import Correction, Identity, Limits, Stimulus
from instruments.vna.named_traces import NamedTraceVna

if TYPE_CHECKING:
    from instruments.transport import Transport

_CORRECTED = {"CAL", "CAI", "CAV", "CA?"}  # as calibrated, interpolated, mixed, other settings


class RsZna(NamedTraceVna):
    name = "rs-zna"
    models = r"Z(NA|NB|VA)"
    max_averages = 1000
    output = "OUTP1"
    bandwidth = "SENS1:BAND"
    axis_query = "CALC1:DATA:STIM?"
    data_query = "CALC1:DATA? SDAT"
    catalog_query = "CALC1:PAR:CAT?"
    define_command = "CALC1:PAR:SDEF"
    switch_term_parameters = ("A2D1/B2D1", "A1D2/B1D2")
    trigger_headers = ("SENS1:SWE:COUN", "INIT1:CONT")

    def __init__(self, transport: "Transport", identity: Identity) -> None:
        super().__init__(transport, identity)
        if self._label() == "":  # the switch is on, but there is no calibration behind it
            self.calibrated = None

    def read_limits(self) -> Limits:
        low, high = self.optional_numbers("SYST:FREQ? MIN", "SYST:FREQ? MAX")
        is_zva = self.identity.model.upper().startswith("ZVA")
        return Limits(low, high, max_points=60001 if is_zva else 100001)

    def required_settings(self) -> dict[str, str]:
        catalog = self.ask_optional("CONF:CHAN:CAT?")[0] or ""
        channels = re.findall(r"\d+", ",".join(catalog.split(",")[0::2]))  # number, name, ...
        return {
            "TRIG1:SOUR": "IMM",
            "INIT1:SCOP": "SING",
            **{f"INIT{number}:CONT": "OFF" for number in channels if number != "1"},
        }

    def arm(self, averages: int) -> None:
        self.send("INIT1:CONT OFF", f"SENS1:SWE:COUN {averages:d}")

    def run_sweep(self, limit_s: float, least_s: float) -> None:
        if self.setup.stimulus.averages > 1:
            self.send("SENS1:AVER:CLE")
        self.run_until_complete("INIT1:IMM", limit_s, least_s)

    def read_correction(self, got: Stimulus) -> Correction:
        labels = set()
        for parameter in self.parameters:
            self.send(self.select(parameter))  # apart, or the query may overtake it
            labels.add(self._label())
        if any(label == "" or "OFF" in label for label in labels if label is not None):
            return "off"
        if labels <= _CORRECTED:
            return "interpolated" if "CAI" in labels else self.correction_state(True, got)
        return super().read_correction(got)

    def _label(self) -> str | None:
        """What the screen shows of the active trace's calibration, if it can be asked."""
        (reply,) = self.ask_optional("SENS1:CORR:SST?")
        return reply and reply.strip("'\"").upper()
