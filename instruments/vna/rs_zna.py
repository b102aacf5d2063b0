"""Rohde & Schwarz ZNA, ZNB and ZVA."""

from typing import ClassVar

from instruments.roles import Limits
from instruments.vna.named_traces import NamedTraceVna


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
    required: ClassVar = {"TRIG1:SOUR": "IMM"}

    def read_limits(self) -> Limits:
        low, high = self.optional_numbers("SYST:FREQ? MIN", "SYST:FREQ? MAX")
        is_zva = self.identity.model.upper().startswith("ZVA")
        return Limits(low, high, max_points=60001 if is_zva else 100001)

    def arm(self, averages: int) -> None:
        self.send("INIT1:CONT OFF", f"SENS1:SWE:COUN {averages:d}")

    def run_sweep(self, limit_s: float, least_s: float) -> None:
        if self.setup.stimulus.averages > 1:
            self.send("SENS1:AVER:CLE")
        self.run_until_complete("INIT1:IMM", limit_s, least_s)
