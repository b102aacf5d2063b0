"""Bytes to and from one VISA resource. Faults are raised as OSError and its subclasses."""

import select
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from pyvisa import ResourceManager, VisaIOError
from pyvisa.constants import VI_TRUE, ResourceAttribute, StatusCode
from pyvisa.resources import MessageBasedResource

SLICE_S = 0.2  # the longest that one call waits for a slow reply, so that Ctrl-C gets through
_ENDED = (StatusCode.success, StatusCode.success_termination_character_read)


class AddressError(OSError):
    """The text is neither a VISA address nor an alias."""


class Link:
    """Any message-based resource, through any VISA library."""

    def __init__(self, resource: MessageBasedResource) -> None:
        self._resource = resource
        self._limit_ms: int | None = None
        self._stops_at_line_end = True
        self.is_socket = resource.resource_name.upper().endswith("::SOCKET")
        resource.read_termination = "\n"

    def send(self, data: bytes, limit_s: float) -> None:
        with _as_os_error():
            self._set_limit(limit_s)
            self._resource.write_raw(data)

    def receive(self, most: int, limit_s: float, *, line: bool) -> tuple[bytes, bool]:
        """At least one byte and at most `most`, and whether they end the line or the message."""
        resource = self._resource
        with _as_os_error(), resource.ignore_warning(StatusCode.success_max_count_read):
            self._set_limit(limit_s)
            if line != self._stops_at_line_end:
                resource.set_visa_attribute(ResourceAttribute.termchar_enabled, line)
                self._stops_at_line_end = line
            data, status = resource.visalib.read(resource.session, most)
        if not data:
            raise TimeoutError
        # A vendor's VISA reports END on a socket whenever the data pause.
        ended = status in _ENDED and not self.is_socket
        return bytes(data), ended or (line and data.endswith(b"\n"))

    def clear(self, limit_s: float) -> None:
        """Device clear. Not for sockets, which have none."""
        with _as_os_error():
            self._set_limit(limit_s)
            self._resource.clear()

    def status_byte(self, limit_s: float) -> int:
        """Serial poll. Not for sockets, which have none."""
        with _as_os_error():
            self._set_limit(limit_s)
            return int(self._resource.read_stb())

    def close(self) -> None:
        with suppress(OSError), _as_os_error():
            self._resource.close()

    def _set_limit(self, limit_s: float) -> None:
        limit_ms = max(1, round(limit_s * 1000))
        if limit_ms != self._limit_ms:
            self._resource.timeout = limit_ms
            self._limit_ms = limit_ms


class _PySocketLink(Link):
    """A socket of pyvisa-py, read directly.

    The backend's own read takes 4096 bytes at a time, spins on a closed connection, and never
    times out while data trickle in.
    """

    def __init__(self, resource: MessageBasedResource, connection: socket.socket) -> None:
        super().__init__(resource)
        self._connection = connection
        self._unread = b""
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def receive(self, most: int, limit_s: float, *, line: bool) -> tuple[bytes, bool]:
        if not self._unread:
            self._await_data(limit_s)
            self._unread = self._connection.recv(max(most, 1 << 16))
            if not self._unread:
                raise ConnectionResetError("the instrument closed the connection")
        size = (self._unread.find(b"\n", 0, most) + 1 if line else 0) or most
        data, self._unread = self._unread[:size], self._unread[size:]
        return data, line and data.endswith(b"\n")

    def _await_data(self, limit_s: float) -> None:
        while not select.select([self._connection], [], [], min(limit_s, SLICE_S))[0]:
            limit_s -= SLICE_S
            if limit_s <= 0:
                raise TimeoutError


def open_link(manager: ResourceManager, address: str, limit_s: float) -> Link:
    with _as_os_error():
        resource = manager.open_resource(address, open_timeout=max(1, round(limit_s * 1000)))
        if not isinstance(resource, MessageBasedResource):
            resource.close()
            raise OSError("this kind of resource takes no commands")
        connection = _backend_socket(resource)
        if connection is not None:
            return _PySocketLink(resource, connection)
        link = Link(resource)
    if link.is_socket:
        # Without it a write followed by a query waits some 40 ms for an acknowledgement.
        with suppress(OSError), _as_os_error():
            resource.set_visa_attribute(ResourceAttribute.tcpip_nodelay, VI_TRUE)
    return link


def _backend_socket(resource: MessageBasedResource) -> socket.socket | None:
    sessions: dict[Any, Any] = getattr(resource.visalib, "sessions", {})
    interface = getattr(sessions.get(resource.session), "interface", None)
    return interface if isinstance(interface, socket.socket) else None


@contextmanager
def _as_os_error() -> Iterator[None]:
    """Backends raise VisaIOError, OSError, their own RPC errors and even a plain Exception."""
    try:
        yield
    except VisaIOError as error:
        if error.error_code == StatusCode.error_timeout:
            raise TimeoutError from error
        if error.error_code == StatusCode.error_invalid_resource_name:
            raise AddressError from error
        raise OSError(error.description) from error
    except OSError:
        raise
    except Exception as error:
        raise OSError(" ".join(str(error).split()) or type(error).__name__) from error
