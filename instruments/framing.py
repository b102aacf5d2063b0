"""Where a reply ends: a line, a counted number of bytes, or a block with a header."""

import time

from instruments.link import SLICE_S, Link

_SOCKET_PIECE_BYTES = 1 << 18
_MAX_REPLY_BYTES = 1 << 27
_SLOWEST_BYTES_PER_S = 2000


class FramingError(OSError):
    """What arrived is not the kind of reply that was asked for."""


class Reply:
    """One reply being read. Once it has begun it must keep coming."""

    def __init__(self, link: Link, timeout_s: float, wait_s: float) -> None:
        """`wait_s` is how long the instrument may work before its timeout starts to run."""
        self._link = link
        self._timeout_s = timeout_s
        self._wait_s = wait_s
        self._began_s: float | None = None
        self._received = 0
        self._ended = False
        # On a bus the timeout is for a whole read, so even a slow one must manage a piece in it.
        bus_piece = max(256, round(timeout_s * _SLOWEST_BYTES_PER_S))
        self._piece = _SOCKET_PIECE_BYTES if link.is_socket else bus_piece

    def line(self) -> bytes:
        pieces = [self._receive(self._piece, line=True)]
        while not self._ended:
            pieces.append(self._receive(self._piece, line=True))
        return b"".join(pieces)

    def exactly(self, count: int) -> bytes:
        pieces = []
        while count:
            pieces.append(self._receive(min(count, self._piece), line=False))
            count -= len(pieces[-1])
        return b"".join(pieces)

    def ieee_block(self, size: int) -> tuple[bytes, bool]:
        """The data of a definite-length block of `size` bytes, and whether its LF has come."""
        head = self.exactly(1)
        if head == b"\n":  # the late end of the block before
            head = self.exactly(1)
        head += self.exactly(1)
        if head[:1] != b"#" or head[1:] not in b"123456789":
            raise FramingError(f"the reply starts with {head!r}, not with a binary block")
        digits = self.exactly(int(head[1:]))
        if not digits.isdigit():
            raise FramingError(f"the block's header {head + digits!r} is garbled")
        data = self._counted(int(digits), size)
        terminated = self._ended or self._terminator()
        if not terminated and data.endswith(b"\n"):
            raise FramingError("the block is one byte short")
        return data, terminated

    def hp_block(self, size: int) -> bytes:
        """The data after `#A` and a big-endian 16-bit count. Nothing follows them."""
        head = self.exactly(4)
        if head[:2] != b"#A":
            raise FramingError(f"the reply starts with {head!r}, not with a binary block")
        return self._counted(int.from_bytes(head[2:], "big"), size)

    def _counted(self, announced: int, size: int) -> bytes:
        if announced != size:
            raise FramingError(f"the block holds {announced} bytes, not {size}")
        return self.exactly(size)

    def _terminator(self) -> bool:
        try:
            tail, ended = self._link.receive(2, SLICE_S, line=True)
            if tail == b"\r" and not ended:
                tail, _ = self._link.receive(1, SLICE_S, line=True)
        except TimeoutError:
            return False
        if tail.strip(b"\r\n"):
            raise FramingError("the block is longer than its header says")
        return True

    def _receive(self, most: int, *, line: bool) -> bytes:
        if self._began_s is None:
            data, self._ended = self._first(most, line)
            self._began_s = time.monotonic()
        else:
            data, self._ended = self._next(most, line, time.monotonic() - self._began_s)
        self._received += len(data)
        return data

    def _first(self, most: int, line: bool) -> tuple[bytes, bool]:
        if not (self._wait_s or self._link.is_socket):
            return self._link.receive(most, self._timeout_s, line=line)
        # A read that times out loses what it had, so only a single byte is awaited in slices.
        left_s = self._timeout_s + self._wait_s
        while left_s > SLICE_S:
            try:
                return self._link.receive(1, SLICE_S, line=line)
            except TimeoutError:
                left_s -= SLICE_S
        return self._link.receive(1, left_s, line=line)

    def _next(self, most: int, line: bool, elapsed_s: float) -> tuple[bytes, bool]:
        if self._received > _MAX_REPLY_BYTES:
            raise FramingError("the reply does not end")
        if elapsed_s > self._timeout_s + self._received / _SLOWEST_BYTES_PER_S:
            raise FramingError(f"the reply only trickles in ({self._received} bytes so far)")
        try:
            return self._link.receive(most, self._timeout_s, line=line)
        except TimeoutError:
            raise FramingError("the reply broke off") from None
