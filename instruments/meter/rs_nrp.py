"""Rohde & Schwarz NRP sensors that speak SCPI themselves (not NRP-Z)."""

import re

from instruments.meter.base import OVER_RANGE
from instruments.meter.scpi import ScpiMeter
from instruments.roles import PowerReading

_THERMAL_TOP_W = 0.1


class RsNrp(ScpiMeter):
    name = "rs-nrp"
    models = r"NRP\d+[A-Z]"
    max_averages = 65536
    takes_cal_factor = False
    settings = (
        "INIT:CONT OFF",
        'SENS:FUNC "POW:AVG"',
        "UNIT:POW W",
        "SENS:AVER:COUN:AUTO OFF",
        "SENS:AVER:STAT ON",
        "SENS:AVER:TCON REP",
    )
    reading_units = ("INIT:IMM", "*OPC?", "FETC?")
    over_range_bits = 2
    under_range_bits = 32

    _aperture_s = 0.0

    def reading_time_s(self, averages: int) -> float:
        return 2 * averages * (self._aperture_s + 0.005)

    def preset(self) -> None:
        super().preset()
        self._aperture_s = self.number("SENS:POW:AVG:APER?")

    def measure(self, frequency_hz: float, averages: int, cal_factor: float | None) -> PowerReading:
        reading = super().measure(frequency_hz, averages, cal_factor)
        is_thermal = re.match(r"NRP\d+T", self.identity.model)
        return OVER_RANGE if is_thermal and reading.watts > _THERMAL_TOP_W else reading
