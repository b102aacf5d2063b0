"""Keysight PSG and MXG signal generators."""

import re
from typing import TYPE_CHECKING

from instruments.roles import Identity, Limits
from instruments.sweeper.scpi import ScpiSweeper

if TYPE_CHECKING:
    from instruments.transport import Transport

_TOP_HZ = {"513": 13e9, "520": 20e9, "532": 31.8e9, "540": 40e9, "550": 50e9, "567": 70e9}
_UNLEVELLED, _UNLOCKED = 8, 32


class KeysightPsg(ScpiSweeper):
    name = "keysight-psg"
    models = r"E82[456]7|N51[78]3"
    settling_bit = 2
    levelling_query = "STAT:QUES:COND?"
    unlevelled_bits = _UNLEVELLED | _UNLOCKED
    plain_cw = ScpiSweeper.plain_cw | {"OUTP:MOD": "OFF"}

    def __init__(self, transport: "Transport", identity: Identity) -> None:
        super().__init__(transport, identity)
        options = re.findall(r"\w+", self.ask_optional("*OPT?")[0] or "")
        self.limits = Limits(
            min_hz=100e3 if identity.model.startswith("E") else 9e3,
            max_hz=max((_TOP_HZ[code] for code in options if code in _TOP_HZ), default=None),
        )
