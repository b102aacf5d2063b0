"""Keysight EPM power meters, on channel A."""

from contextlib import suppress

from instruments.errors import InstrumentError, SettingError
from instruments.meter.base import power_of_two
from instruments.meter.scpi import ScpiMeter
from instruments.roles import PowerReading
from instruments.scpi import same

_TABLE, _FACTOR = "SENS1:CORR:CSET1:STAT", "SENS1:CORR:CFAC"
_CONFLICT = -221


class KeysightEpm(ScpiMeter):
    name = "keysight-epm"
    models = r"E441[89]|N191[34]|EPM-44[12]"
    max_averages = 1024
    sense = "SENS1"
    zero_command = "CAL1:ZERO:AUTO ONCE"
    settings = ("UNIT1:POW W", "INIT1:CONT OFF", "TRIG1:SOUR IMM", "TRIG1:DEL:AUTO ON")
    reading_units = ("READ1?",)
    over_range_bits = 2
    under_range_bits = 8 | 32

    _table_suspended = False  # the user's table is off because of this driver
    _factor_set = False

    def reading_time_s(self, averages: int) -> float:
        return 0.05 * averages + 1.0

    def preset(self) -> None:
        self._use_own_factors()
        super().preset()

    def measure(self, frequency_hz: float, averages: int, cal_factor: float | None) -> PowerReading:
        if cal_factor is None:
            self._use_own_factors()
        else:
            self._use_factor(cal_factor)
        return super().measure(frequency_hz, power_of_two(averages), cal_factor)

    def close(self) -> None:
        try:
            with self.transport.hurried(0.5), suppress(InstrumentError):
                self._use_own_factors()
        finally:
            super().close()

    def _use_factor(self, cal_factor: float) -> None:
        command = f"{_FACTOR} {100 * cal_factor:.6g}"
        if self._factor_set:
            return self.send(command)
        (table,) = self.ask_optional(f"{_TABLE}?")
        if table and same(table, "ON"):
            self._table_suspended = True
            self.send(f"{_TABLE} OFF")  # a factor is refused while a table is in use
        self._factor_set = True
        self.send(command)
        errors = self.drain_errors()
        if any(error.code == _CONFLICT for error in errors):
            self._factor_set = False
            raise self.transport.fault(
                "it refuses a cal factor, as it does when its sensor holds its own. "
                "Give none for it.",
                SettingError,
            )
        self.raise_for(errors, "when the cal factor was set")

    def _use_own_factors(self) -> None:
        if self._factor_set:
            self.send(f"{_FACTOR} 100")
        if self._table_suspended:
            self.send(f"{_TABLE} ON")
        self._factor_set = self._table_suspended = False
