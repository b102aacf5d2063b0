"""Keysight PNA and PNA-X, channel 1."""

import math
from typing import Any

import numpy as np

from hil.sim import scpi
from hil.sim.devices.analyzer import (
    FORWARD_SWITCH_TERM,
    REVERSE_SWITCH_TERM,
    S_PARAMETERS,
    decibels,
    interleaved,
)
from hil.sim.devices.scpi_analyzer import ScpiAnalyzer
from hil.sim.instrument import Block, Refusal, Rig, command
from hil.sim.profile import Profile

_RATIOS = {
    "A2/B2,1": FORWARD_SWITCH_TERM,
    "R2/B,1": FORWARD_SWITCH_TERM,
    "A1/B1,2": REVERSE_SWITCH_TERM,
    "R1/A,2": REVERSE_SWITCH_TERM,
}
_FIRST = "CH1_S11_1"


def _meaning(parameter: str) -> str:
    spelt = parameter.upper().replace(" ", "")
    meaning = _RATIOS.get(spelt.replace("_", ","), spelt.replace("_", ""))
    if meaning not in S_PARAMETERS and meaning not in _RATIOS.values():
        raise Refusal(-224)
    return meaning


class Pna(ScpiAnalyzer):
    trigger_settings = ("sweep_mode", "trigger_source")

    def __init__(self, profile: Profile, role: str, rig: Rig) -> None:
        super().__init__(profile, role, rig)
        self._first_measurement()

    def _first_measurement(self) -> None:
        self.measurements = {_FIRST: "S11"}
        self.selected: str | None = _FIRST
        self.windows: dict[int, dict[int, str]] = {1: {1: _FIRST}}
        self._numbers = {_FIRST: 1}

    def preset(self) -> None:
        super().preset()
        self._first_measurement()

    @command("SYSTem:FPReset")
    def _bare_preset(self) -> None:
        self.preset()
        self._delete_all()
        self.windows.clear()

    # Triggering

    @property
    def free_running(self) -> bool:
        return self["sweep_mode"] == "CONTinuous" and self["trigger_source"] == "IMMediate"

    def averages_per_point(self) -> int:
        return self["average_count"] if self["averaging"] and self["average_mode"] == "POINt" else 1

    def put(self, name: str, value: Any) -> None:
        super().put(name, value)
        if name == "sweep_mode" or (name == "trigger_source" and not self.sweeping):
            self.abort()
            if self["sweep_mode"] in ("SINGle", "GROups"):
                if self["trigger_source"] == "IMMediate":
                    self._run()
                else:
                    self.begin(math.inf)

    def _run(self) -> None:
        mode = self["sweep_mode"]
        unseen = mode == "SINGle" and self.habit("opc_ignores_single")
        self.trigger(self["groups"] if mode == "GROups" else 1, self._hold, awaited=not unseen)

    def _hold(self) -> None:
        if self["sweep_mode"] != "CONTinuous":
            self["sweep_mode"] = "HOLD"

    def asked(self, name: str, limit: str = "") -> Any:
        if name == "sweep_mode":
            self.poll()
        return super().asked(name, limit)

    @command("INITiate#[:IMMediate]")
    def _initiate(self) -> None:
        if self["trigger_source"] == "MANual" and not self.sweeping:
            self._run()
        elif not self.habit("ignores_init_silently"):
            raise Refusal(-213)

    @command("INITiate#:CONTinuous")
    def _set_continuous(self, state: str) -> None:
        self.put("trigger_source", "IMMediate" if scpi.boolean(state) else "MANual")

    @command("INITiate#:CONTinuous?")
    def _continuous(self) -> str:
        return str(int(self["trigger_source"] == "IMMediate"))

    @command("ABORt")
    def _abort(self) -> None:
        self.abort()
        self._hold()

    # Measurements and windows

    def parameters(self) -> set[str]:
        return {_meaning(parameter) for parameter in self.measurements.values()}

    def _known(self, name: str) -> str:
        if (known := scpi.string(name)) not in self.measurements:
            raise Refusal(106, "Requested measurement not found")
        return known

    def _selection(self) -> str:
        if self.selected is None:
            raise Refusal(103, "CALC measurement selection set to none")
        return self.selected

    @command("CALCulate#:PARameter[:DEFine]:EXTended", "CALCulate#:PARameter:DEFine")
    def _define(self, name: str, parameter: str) -> None:
        name, parameter = scpi.string(name), parameter.strip("'\"")
        if name in self.measurements:
            raise Refusal(104, "Duplicate measurement name")
        _meaning(parameter)
        self.measurements[name] = parameter
        self._numbers[name] = max(self._numbers.values(), default=0) + 1

    @command("CALCulate#:PARameter:MODify[:EXTended]")
    def _modify(self, parameter: str) -> None:
        _meaning(parameter.strip("'\""))
        self.measurements[self._selection()] = parameter.strip("'\"")

    @command("CALCulate#:PARameter:SELect")
    def _select(self, name: str, speed: str = "FAST") -> None:
        scpi.choice(speed, "FAST")
        self.selected = self._known(name)

    @command("CALCulate#:PARameter:SELect?", "SYSTem:ACTive:MEASurement?")
    def _selected(self) -> str:
        return f'"{self.selected or ""}"'

    @command("CALCulate#:PARameter:MNUMber[:SELect]")
    def _select_number(self, number: str) -> None:
        names = {value: f"'{name}'" for name, value in self._numbers.items()}
        self._select(names.get(int(scpi.number(number)), "''"))

    @command("CALCulate#:PARameter:MNUMber[:SELect]?")
    def _selected_number(self) -> str:
        return self.number_text(self._numbers[self._selection()])

    @command("SYSTem:MEASurement:CATalog?")
    def _measurement_numbers(self, channel: str = "1") -> str:
        numbers = self._numbers.values() if scpi.number(channel) == 1 else ()
        return f'"{",".join(map(str, numbers))}"'

    @command("CALCulate#:PARameter:CATalog[:EXTended]?")
    def _catalogue(self) -> str:
        pairs = [f"{name},{each.replace(',', '_')}" for name, each in self.measurements.items()]
        return f'"{",".join(pairs) or "NO CATALOG"}"'

    @command("CALCulate#:PARameter:DELete[:NAME]")
    def _delete(self, name: str) -> None:
        self._forget(self._known(name))

    @command("CALCulate#:PARameter:DELete:ALL")
    def _delete_all(self) -> None:
        for name in list(self.measurements):
            self._forget(name)

    def _forget(self, name: str) -> None:
        del self.measurements[name], self._numbers[name]
        if self.selected == name:
            self.selected = None
        for number, traces in self.windows.items():
            self.windows[number] = {key: each for key, each in traces.items() if each != name}

    def _window(self, number: int) -> dict[int, str]:
        if number not in self.windows:
            raise Refusal(101, "Specified window not found")
        return self.windows[number]

    @command("DISPlay:WINDow<n>[:STATe]")
    def _set_window(self, number: int, state: str) -> None:
        if scpi.boolean(state):
            self.windows.setdefault(number, {})
        else:
            self.windows.pop(number, None)

    @command("DISPlay:WINDow<n>[:STATe]?")
    def _has_window(self, number: int) -> str:
        return str(int(number in self.windows))

    @command("DISPlay:WINDow<n>:TRACe<n>:FEED")
    def _feed(self, window: int, trace: int, name: str) -> None:
        if trace in self._window(window):
            raise Refusal(110, "Duplicate trace number")
        self.windows[window][trace] = self._known(name)

    @command("DISPlay:WINDow<n>:CATalog?")
    def _window_catalogue(self, window: int) -> str:
        return f'"{",".join(map(str, sorted(self._window(window)))) or "EMPTY"}"'

    @command("DISPlay:CATalog?")
    def _windows(self) -> str:
        return f'"{",".join(map(str, sorted(self.windows))) or "EMPTY"}"'

    # Data

    @command("CALCulate#:DATA?")
    def _data(self, kind: str) -> Block:
        formatted = scpi.choice(kind, "SDATA", "FDATA") == "FDATA"
        trace = self.trace(_meaning(self.measurements[self._selection()]))
        return self.array(decibels(trace) if formatted else interleaved(trace))

    @command("CALCulate#:DATA:SNP:PORTs?")
    def _matrix(self, ports: str) -> Block:
        """The frequencies, then two rows for each parameter."""
        numbers = [scpi.choice(port, "1", "2") for port in scpi.split(scpi.string(ports), ",")]
        pairs = [(out, into) for out in numbers for into in numbers]
        rows = [self.frequencies()]
        for pair in pairs:
            trace = self.trace("S" + "".join(pair[:: -1 if self.habit("snp_by_column") else 1]))
            if self["snp_format"] == "RI":
                rows += [trace.real, trace.imag]
            else:
                size = np.abs(trace) if self["snp_format"] == "MA" else decibels(trace)
                rows += [size, np.degrees(np.angle(trace))]
        return self.array(np.concatenate(rows))

    @command("CALCulate#:X[:VALues]?")
    def _measurement_axis(self) -> Block:
        self._selection()
        return self._axis()

    @command("SENSe#:X[:VALues]?")
    def _axis(self) -> Block:
        return self.array(self.frequencies())

    @command("CALCulate#:CORRection:INDicator?")
    def _indicator(self) -> str:
        self._selection()
        if not self.corrected:
            return "NONE"
        changed = self.calibration_changes
        return "INT" if changed - {"power", "bandwidth"} else "DELT" if changed else "MAST"

    # Capabilities

    @command("SYSTem:CAPability:FREQuency:MINimum?")
    def _lowest(self) -> str:
        return self.number_text(self.limits("start")[0])

    @command("SYSTem:CAPability:FREQuency:MAXimum?")
    def _highest(self) -> str:
        return self.number_text(self.limits("stop")[1])

    @command("SYSTem:CAPability:POINts:MAXimum?")
    def _most_points(self) -> str:
        return self.number_text(self.limits("points")[1])

    @command("SYSTem:CAPability:IFBW:CATalog?")
    def _bandwidths(self) -> str:
        steps = map(float, self.profile.definition["properties"]["bandwidth"]["steps"])
        widest = self.limits("bandwidth")[1]
        return ",".join(self.number_text(step) for step in steps if step <= widest)

    @command("SYSTem:COMMunicate:TCPip:CONTrol?")
    def _control_port(self) -> str:
        return self.number_text(self.control_port)
