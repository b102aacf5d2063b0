"""Copper Mountain analyzers: the ENA's commands, but no sweep time, and text on a raw socket."""

import numpy as np

from instruments.vna.base import Axis
from instruments.vna.keysight_ena import KeysightEna


class CopperMountain(KeysightEna):
    name = "copper-mountain"
    sweep_time_query = None
    usual_max_points = 200001

    @classmethod
    def recognises(cls, text: str) -> bool:
        return cls.parse_identity(text).vendor.upper().startswith(("CMT", "COPPER MOUNTAIN"))

    def set_format(self) -> None:
        if self.transport.is_socket:
            self.send("FORM:DATA ASC")
        else:
            super().set_format()

    def read_numbers(self, query: str, count: int) -> Axis:
        if not self.transport.is_socket:
            return super().read_numbers(query, count)
        reply = self.transport.query(query, wait_s=count * 1e-5)
        try:
            return np.array(reply.split(","), np.float64).reshape(count)
        except ValueError:
            raise self.transport.garbled(query, reply) from None
