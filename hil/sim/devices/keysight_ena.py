"""Keysight ENA and the Copper Mountain analyzers that speak its language, channel 1."""

from typing import Any

import numpy as np

from hil.sim import scpi
from hil.sim.devices.analyzer import S_PARAMETERS, decibels, interleaved
from hil.sim.devices.scpi_analyzer import ScpiAnalyzer
from hil.sim.instrument import Block, Refusal, Rig, command
from hil.sim.profile import Profile
from models.arrays import Real

_FORMATS = {"ASCii": 0, "REAL32": 32, "REAL": 64}


class Ena(ScpiAnalyzer):
    trigger_settings = ("continuous", "trigger_source")

    def __init__(self, profile: Profile, role: str, rig: Rig) -> None:
        super().__init__(profile, role, rig)
        self._first_trace()

    def _first_trace(self) -> None:
        self.traces = dict(enumerate(list(S_PARAMETERS) * 4, start=1))
        self.selected = 1
        self._armed = False

    def preset(self) -> None:
        super().preset()
        self._first_trace()

    def reset(self) -> None:
        self.preset()
        self["continuous"] = int(self.habit("runs_after_reset"))

    def put(self, name: str, value: Any) -> None:
        super().put(name, value)
        self.selected = min(self.selected, self["trace_count"])
        if name in self.trigger_settings:
            self._abort()

    # Triggering

    @property
    def free_running(self) -> bool:
        return bool(self["continuous"]) and self["trigger_source"] == "INTernal"

    @command("INITiate#[:IMMediate]")
    def _initiate(self) -> None:
        if self["continuous"] or self._armed or self.busy:
            raise Refusal(-213)
        if self["trigger_source"] == "INTernal":
            self.trigger(self._count(), awaited=False)
        else:
            self._armed = True

    @command("TRIGger[:SEQuence]:SINGle")
    def _single(self) -> None:
        self._trigger(awaited=True)

    @command("TRIGger[:SEQuence][:IMMediate]", "*TRG")
    def _immediate(self) -> None:
        self._trigger(awaited=False)

    def bus_trigger(self) -> None:
        self.send("*TRG")

    def _trigger(self, *, awaited: bool) -> None:
        if (
            self["trigger_source"] == "BUS"
            and (self._armed or self["continuous"])
            and not self.busy
        ):
            self._armed = False
            self.trigger(self._count(), awaited=awaited)
        elif not self.habit("ignores_trigger_silently"):
            raise Refusal(-211)

    def _count(self) -> int:
        return self["average_count"] if self["averaging"] and self["trigger_averages"] else 1

    @command("ABORt")
    def _abort(self) -> None:
        self.abort()
        self._armed = False

    # Traces

    def parameters(self) -> set[str]:
        return {self.traces[number + 1] for number in range(self["trace_count"])}

    def shown_trace(self, number: int) -> int:
        if number > self["trace_count"]:
            raise Refusal(-114)
        return number

    @command("SENSe#:CORRection:TYPE<n>?")
    def _calibration_type(self, number: int) -> str:
        self.shown_trace(number)
        return "SOLT2,1,2,0,0" if self.calibration and self["correction"] else "NONE,0,0,0,0"

    @command("CALCulate#:PARameter<n>:DEFine")
    def _define(self, number: int, parameter: str) -> None:
        self.traces[self.shown_trace(number)] = scpi.choice(parameter, *S_PARAMETERS)

    @command("CALCulate#:PARameter<n>:DEFine?")
    def _definition(self, number: int) -> str:
        return self.traces[self.shown_trace(number)]

    @command("CALCulate#:PARameter<n>:SELect")
    def _select(self, number: int) -> None:
        self.selected = self.shown_trace(number)

    @command("SERVice:CHANnel#:TRACe:ACTive?")
    def _selected(self) -> str:
        return self.number_text(self.selected)

    # Data

    def set_format(self, kind: str, bits: str = "") -> None:
        if not bits:
            self["bits"] = _FORMATS[scpi.choice(kind, *_FORMATS)]
        elif self.habit("takes_real_64"):
            super().set_format(kind, bits)
        else:
            raise Refusal(-108)

    def query_format(self) -> str:
        return next(scpi.short(name) for name, bits in _FORMATS.items() if bits == self["bits"])

    @command("CALCulate#[:SELected]:DATA:SDATa?")
    def _data(self) -> Block:
        return self.array(interleaved(self.trace(self.traces[self.selected])))

    @command("CALCulate#[:SELected]:DATA:FDATa?")
    def _formatted_data(self) -> Block:
        levels = decibels(self.trace(self.traces[self.selected]))
        return self.array(np.column_stack([levels, np.zeros_like(levels)]).ravel())

    @command("SENSe#:FREQuency:DATA?")
    def _axis(self) -> Block:
        return self.array(self.frequencies())

    @command("SERVice:SWEep:FREQuency:MINimum?")
    def _lowest(self) -> str:
        return self.number_text(self.limits("start")[0])

    @command("SERVice:SWEep:FREQuency:MAXimum?")
    def _highest(self) -> str:
        return self.number_text(self.limits("stop")[1])

    @command("SERVice:SWEep:POINts?")
    def _most_points(self) -> str:
        return self.number_text(self.limits("points")[1])


class CopperMountain(Ena):
    def array(self, values: Real) -> Block:
        if self["bits"] and self.on_raw_socket:
            raise Refusal(-221, "binary transfer needs HiSLIP")
        return super().array(values)

    def query_sweep_time(self) -> str:
        raise Refusal(-110)

    @command("CALCulate#:TRACe<n>:DATA:SDATa?")
    def _numbered_data(self, number: int) -> Block:
        return self.array(interleaved(self.trace(self.traces[self.shown_trace(number)])))
