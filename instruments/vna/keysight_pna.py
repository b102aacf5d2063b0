"""Keysight PNA, PNA-L and PNA-X."""

import re

from instruments.roles import Correction, Limits, Stimulus
from instruments.vna.named_traces import NamedTraceVna

_MODE = "SENS1:SWE:MODE"


class KeysightPna(NamedTraceVna):
    name = "keysight-pna"
    models = r"N52[234]\d|E836\d"
    max_averages = 65536
    axis_query = "SENS1:X?"
    data_query = "CALC1:DATA? SDATA"
    catalog_query = "CALC1:PAR:CAT:EXT?"
    define_command = "CALC1:PAR:DEF:EXT"
    switch_term_parameters = ("a2/b2,1", "a1/b1,2")
    trigger_headers = ("SENS1:SWE:GRO:COUN", "TRIG:SOUR", _MODE)

    def read_limits(self) -> Limits:
        low, high, points = self.optional_numbers(
            "SYST:CAP:FREQ:MIN?", "SYST:CAP:FREQ:MAX?", "SYST:CAP:POIN:MAX?"
        )
        return Limits(low, high, max_points=round(points or 16001))

    def required_settings(self) -> dict[str, str]:
        channels = re.findall(r"\d+", self.ask_optional("SYST:CHAN:CAT?")[0] or "")
        return {
            "SOUR1:POW:COUP": "ON",  # or port 2 would keep the last user's power
            "SENS1:AVER:MODE": "SWE",
            **{f"SENS{number}:SWE:MODE": "HOLD" for number in channels if number != "1"},
        }

    def arm(self, averages: int) -> None:
        self.send(f"{_MODE} HOLD", "TRIG:SOUR IMM")
        if averages > 1:
            self.send(f"SENS1:SWE:GRO:COUN {averages:d}")

    def run_sweep(self, limit_s: float, least_s: float) -> None:
        self.send_optional("ABOR")  # a sweep that is under way began before the part was connected
        if self.setup.stimulus.averages > 1:
            self.send("SENS1:AVER:CLE", f"{_MODE} GRO")
        else:
            self.send(f"{_MODE} SING")
        self.wait_for_sweep(f"{_MODE}?", lambda reply: reply == "HOLD", limit_s, least_s)
        self.send("*WAI")

    def read_correction(self, got: Stimulus) -> Correction:
        units = [
            unit for name in self.parameters for unit in (self.select(name), "CALC1:CORR:IND?")
        ]
        states = set(self.ask_checked(*units, during="for the state of its correction"))
        if not states <= {"MAST", "INT", "DELT"}:
            return "off"
        return "interpolated" if "INT" in states else self.correction_state(True, got)
