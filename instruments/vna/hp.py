"""What HP's analyzers from before SCPI share: mnemonics, FORM2 blocks, and often no RF switch."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from instruments.driver import digits
from instruments.roles import Identity
from instruments.vna.base import Trace, VnaDriver

if TYPE_CHECKING:
    from instruments.transport import Transport

_LOW_LEVELS_DBM = (-110, -85, -75, -65, -55, -40, -30, -20, -15, -10, -5, 0)


class HpVna(VnaDriver):
    identity_query = "OUTPIDEN;"
    error_query = "OUTPERRO;"
    switches_rf = False

    def __init__(self, transport: "Transport", identity: Identity) -> None:
        super().__init__(transport, identity)
        self._floor_dbm: float | None = None

    def setting(self, mnemonic: str) -> float:
        return self.number(f"{mnemonic};OUTPACTI;")

    def set_span(self, start_hz: float, stop_hz: float, unit: str = "") -> None:
        """In the order that never has start above stop, which would drag the other along."""
        commands = [f"STAR {start_hz:.3f}{unit};", f"STOP {stop_hz:.3f}{unit};"]
        for command in commands[::-1] if start_hz >= self.setting("STOP") else commands:
            self.transport.write(command)

    def set_level(self, power_dbm: float) -> float:
        self.transport.write(f"POWE {digits(power_dbm)};")
        return self.setting("POWE")

    def prepare_level(self, power_dbm: float) -> float:
        """Without an RF switch, setting the level is switching on, so that waits for `rf_on`."""
        return self.set_level(power_dbm) if self.switches_rf or self.rf_is_on else power_dbm

    def switch_rf(self, on: bool) -> None:
        if on and self.level_dbm is not None:
            got_dbm = self.set_level(self.level_dbm)
            errors = self.drain_errors()
            self.confirm_level(self.level_dbm, got_dbm)
            self.raise_for(errors, "when the level was set")
        elif self._floor_dbm is None:
            self._floor_dbm = self._find_floor()
        elif self.set_level(self._floor_dbm) > self._floor_dbm + 0.1:
            raise self.transport.fault("the level did not go down.")

    def read_trace(self) -> Trace:
        size = 8 * self.setup.stimulus.points
        data = self.transport.query_hp_block("FORM2;OUTPDATA;", size)
        return self.trace(np.frombuffer(data, ">f4"))

    def _find_floor(self) -> float:
        """Turn the level down as far as it goes, whether the model clamps a value or refuses it."""
        for tried_dbm, next_dbm in pairwise(_LOW_LEVELS_DBM):
            level_dbm = self.set_level(tried_dbm)
            if level_dbm <= next_dbm:
                self.drain_errors()
                return level_dbm
        self.drain_errors()
        raise self.transport.fault(
            f"its level cannot be turned down: after POWE it reads {level_dbm:g}. "
            "Check that it controls its source."
        )
