"""SCPI dialogue. Each setting is a message of its own; queries are joined, to save round trips."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from instruments.driver import Driver, QueuedError, SourceDriver
from instruments.errors import InstrumentError, NoReplyError
from instruments.roles import Identity

if TYPE_CHECKING:
    from instruments.transport import Transport

_UNKNOWN_HEADER = (-100, -110, -113)
_FIELD = re.compile(r"""(?:"[^"]*"|'[^']*'|[^;])+""")
_WORDS = {"ON": "1", "OFF": "0", "FIX": "CW"}


def joined(units: Sequence[str]) -> str:
    """One message in which every header starts from the root."""
    first, *others = units
    return ";".join([first, *(unit if unit[0] == "*" else f":{unit}" for unit in others)])


def fields(reply: str) -> list[str]:
    """Split a reply at the semicolons that are outside quotes."""
    return [field.strip() for field in _FIELD.findall(reply)]


def same(reply: str, value: str) -> bool:
    """Whether a reply states this value, in any of its spellings."""
    one, other = (_WORDS.get(text.upper(), text.upper()) for text in (reply, value))
    try:
        return float(one) == float(other)
    except ValueError:
        return one == other


class ScpiDriver(Driver):
    def __init__(self, transport: "Transport", identity: Identity) -> None:
        super().__init__(transport, identity)
        self._takes: dict[str, bool] = {}  # by optional command, once it has been tried

    def send(self, *commands: str) -> None:
        for command in commands:
            self.transport.write(command)

    def send_optional(self, command: str) -> None:
        """Send a command, unless this model has proved to lack it."""
        if self._takes.get(command, True):
            self.send(command)
        if command not in self._takes:
            errors = self.drain_errors()
            self.raise_for([e for e in errors if e.code not in _UNKNOWN_HEADER], f"for {command}")
            self._takes[command] = not errors

    def ask(self, *units: str, wait_s: float = 0.0) -> tuple[list[str], list[QueuedError]]:
        """The replies to the queries among `units`, and the error queue, in one round trip."""
        message = joined([*units, self.error_query])
        reply = self.transport.query(message, wait_s=wait_s)
        replies = fields(reply)
        if len(replies) != message.count("?"):
            self.raise_for(self._errors_after_short_reply(replies), f"for {message}")
            raise self.transport.garbled(message, reply)
        return replies[:-1], self.drain_errors(replies[-1])

    def ask_checked(self, *units: str, during: str, wait_s: float = 0.0) -> list[str]:
        replies, errors = self.ask(*units, wait_s=wait_s)
        self.raise_for(errors, during)
        return replies

    def ask_optional(self, *queries: str) -> list[str | None]:
        """Replies, with None for each query that this model or firmware lacks.

        An unknown query gets no reply. A known one goes first, so that something comes back.
        """
        try:
            reply = self.transport.query(joined([self.error_query, *queries]))
            replies = fields(reply)[1:]
        except NoReplyError:
            reply, replies = "", []
        if len(replies) == len(queries):
            return list(replies)
        refused = bool(self.drain_errors())
        if len(queries) > 1:
            return [self.ask_optional(query)[0] for query in queries]
        if not refused:
            raise self.transport.garbled(queries[0], reply)
        return [None]

    def optional_numbers(self, *queries: str) -> list[float | None]:
        pairs = zip(queries, self.ask_optional(*queries), strict=True)
        return [None if reply is None else self.number(query, reply) for query, reply in pairs]

    def ensure(self, settings: dict[str, str]) -> None:
        """Give each header its value, if this model has the header and it has another."""
        replies = self.ask_optional(*(f"{header}?" for header in settings))
        for (header, value), reply in zip(settings.items(), replies, strict=True):
            if reply is not None and not same(reply, value):
                self.send(f"{header} {value}")
                (reply,) = self.ask_checked(f"{header}?", during=f"for {header} {value}")
                if not same(reply, value):
                    raise self.transport.fault(
                        f"{header} stays {reply!r} and must be {value}. Preset the instrument.",
                        InstrumentError,
                    )

    def _errors_after_short_reply(self, replies: list[str]) -> list[QueuedError]:
        """Some instruments go on after a failed query, and so have sent the first error."""
        sent = bool(replies) and re.fullmatch(r'[+-]?\d+, ?".*"', replies[-1])
        return self.drain_errors(replies[-1] if sent else None)


class ScpiSource(ScpiDriver, SourceDriver):
    output = "OUTP"

    def switch_rf(self, on: bool) -> None:
        state = str(int(on))
        self.send(f"{self.output} {state}")
        # Whatever else is wrong, RF is off once the instrument says so.
        (reply,), errors = self.ask(f"{self.output}?")
        if on:
            self.raise_for(errors, "when RF was switched on")
        if not same(reply, state):
            raise self.transport.fault(f"RF did not switch {'on' if on else 'off'}.")
