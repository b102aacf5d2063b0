"""An instrument from before SCPI: short codes, each with an optional number and unit."""

import re
from collections.abc import Hashable, Iterator
from decimal import Decimal
from functools import cache, partial
from typing import Any, ClassVar, cast

from hil.sim.instrument import Block, Handler, Instrument, Later, Refusal, fixed_reply, handlers
from hil.sim.profile import Profile

SYNTAX_ERROR = -113
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d{1,2})?"
_REWIRING = re.compile(r"""SIM:CONN\s+["'](\w*)["'];?""", re.I)


@cache
def _codes(
    family: type["MnemonicInstrument"], profile: Profile
) -> tuple[dict[str, Handler], re.Pattern[str]]:
    """A property's `header` takes a number; `codes` gives a value to each of several codes."""
    codes = {}
    for dialogue in profile.definition["dialogues"]:
        codes[dialogue["q"]] = fixed_reply(dialogue.get("r"))
    for name, entry in profile.definition["properties"].items():
        if header := entry.get("header"):
            codes[header] = Handler(partial(family.enter, name=name), 0, 1)
        for code, text in entry.get("codes", {}).items():
            value = int(text) if entry["specs"]["type"] == "int" else text
            codes[code] = Handler(partial(family.put, name=name, value=value), 0, 0)
            if entry.get("queries") == "true":
                codes[f"{code}?"] = Handler(partial(family.is_set, name=name, value=value), 0, 0)
        if "query" in entry:
            codes[entry["query"]] = Handler(partial(family.value_text, name=name), 0, 0)
    codes.update(handlers(cast(Hashable, family)))
    for code in profile.definition.get("lacks", ()):
        del codes[code]
    return codes, re.compile("|".join(map(re.escape, sorted(codes, key=len, reverse=True))))


class MnemonicInstrument(Instrument):
    """Case and blanks mean nothing. After a syntax error it goes on from the next semicolon."""

    units: ClassVar[dict[str, int]]  # powers of ten
    code_end: ClassVar[str] = ""  # a pattern for what must follow a code and its number
    number_end: ClassVar[str] = ""  # and for what must follow a number that has no unit
    active = ""  # the setting that was named last

    def execute(self, message: str) -> Iterator[bytes | None]:
        rewiring = _REWIRING.fullmatch(message)
        rest = "".join(message.upper().split())
        while rest := rest.lstrip(";,"):
            self.update()
            try:
                if rewiring:
                    rest, result = "", None
                    self.rewire(rewiring[1])
                else:
                    code, handler, numbers, rest = self._parse(rest)
                    result = self.carry_out(code, handler, numbers)
                if isinstance(result, Later):
                    yield None
                    result = result.result()
            except Refusal as refusal:
                self.report(refusal)
                if refusal.code == SYNTAX_ERROR:
                    rest = rest.partition(";")[2]
            else:
                if result is not None:
                    yield result if isinstance(result, bytes) else self.line(result)

    def _parse(self, text: str) -> tuple[str, Handler, list[float], str]:
        codes, pattern = _codes(cast(Hashable, type(self)), self.profile)
        found = pattern.match(text)
        if not found:
            raise Refusal(SYNTAX_ERROR)
        handler, rest, numbers = codes[found[0]], text[found.end() :], []
        units = "|".join(self.units)
        entry = re.match(f"({_NUMBER})(?:({units})|(?={self.number_end}))", rest, re.ASCII)
        if handler.most and entry:
            exponent = self.units.get(entry[2], 0)
            numbers, rest = [float(Decimal(entry[1][:40]).scaleb(exponent))], rest[entry.end() :]
        if len(numbers) < handler.fewest or not re.match(self.code_end, rest):
            raise Refusal(SYNTAX_ERROR)
        return found[0], handler, numbers, rest

    def carry_out(self, code: str, handler: Handler, numbers: list[float]) -> Any:
        return handler.function(self, *numbers)

    def line(self, text: str) -> bytes:
        return text.encode("latin-1") + self.terminator

    def lines(self, data: bytes) -> Block:
        """Several lines that make one reply."""
        return Block(data.replace(b"\n", self.terminator))

    def enter(self, value: float | None = None, *, name: str) -> None:
        self.active = name
        if value is not None:
            self.put(name, value)

    def value_text(self, *, name: str) -> str:
        if self._properties[name].specs.valid:
            return str(self[name])
        return self.behaviour["number"].format(self[name])

    def is_set(self, *, name: str, value: Any) -> str:
        return str(int(self[name] == value))
