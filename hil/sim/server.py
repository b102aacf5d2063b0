"""A simulated bench on loopback sockets, for any client and for pyvisa-py's real code."""

import math
import os
import select
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from hil.errors import BenchError, InputError
from hil.sim.bench import SimulatedBench
from hil.sim.link import Link, Reply

HOST = "127.0.0.1"
_WAKE_S = 0.02  # how often a waiting connection looks for an abort from another, or for the end
_FRAGMENT_BYTES = (1, 2, 3, 1021, 7, 4097, 10, 8191)


class Server:
    """One thread for each connection, and one lock for the whole bench.

    The bench's clock follows the wall's. Unless `real_time` is set it also jumps ahead whenever
    a client waits for an instrument or polls it.
    """

    def __init__(
        self, bench: SimulatedBench, *, port: int = 0, real_time: bool = False, delay_s: float = 0.0
    ) -> None:
        if port and not 0 < port <= 65536 - len(bench.devices):
            raise InputError(f"Port {port} is out of range. Give 0, or one up to 65500.")
        self.bench = bench
        self.addresses: dict[str, str] = {}
        self.lock = threading.RLock()  # hold it to change the bench while it is served
        self._real_time = real_time
        self._delay_s = delay_s
        self._wall_s = time.perf_counter()
        self._stopping = threading.Event()
        self._listeners: dict[socket.socket, Callable[[], Link]] = {}
        self._connections: dict[socket.socket, threading.Thread] = {}
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        try:
            self._listen_for_all(port)
        except BenchError:
            self.close()
            raise
        self._acceptor.start()

    def close(self) -> None:
        self._stopping.set()
        if self._acceptor.is_alive():
            self._acceptor.join()
        for listener in self._listeners:
            listener.close()
        for connection, thread in list(self._connections.items()):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
            thread.join()

    def _listen_for_all(self, first_port: int) -> None:
        for index, role in enumerate(self.bench.devices):
            opener = partial(self.bench.link, role, raw_socket=True)
            port = self._listen(first_port and first_port + index, opener)
            self.addresses[role] = f"TCPIP0::{HOST}::{port}::SOCKET"
        for role, device in self.bench.devices.items():
            device.poll_s = 0.0 if self._real_time else math.inf
            if device.habit("has_control_port"):
                device.control_port = self._listen(0, partial(self.bench.control_link, role))

    def _listen(self, port: int, opener: Callable[[], Link]) -> int:
        try:
            listener = socket.create_server((HOST, port))
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno else error
            raise BenchError(
                f"Cannot listen on port {port} ({cause}). Choose another, or 0 for free ones."
            ) from None
        self._listeners[listener] = opener
        return listener.getsockname()[1]

    def _accept(self) -> None:
        while not self._stopping.is_set():
            for listener in select.select(list(self._listeners), [], [], _WAKE_S)[0]:
                with suppress(OSError):
                    connection, _ = listener.accept()
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    with self.lock:
                        link = self._listeners[listener]()
                    thread = threading.Thread(
                        target=self._converse, args=(connection, link), daemon=True
                    )
                    self._connections[connection] = thread
                    thread.start()

    def _converse(self, connection: socket.socket, link: Link) -> None:
        try:
            with connection, suppress(OSError):
                self._exchange(connection, link)
            # What a client sent before it left is still carried out.
            while not self._stopping.is_set() and (wait_s := self._advance(link, b"")[1]):
                if math.isinf(link.resumes_at_s or 0.0):
                    break
                time.sleep(wait_s)
        finally:
            link.dropped = True
            del self._connections[connection]

    def _exchange(self, connection: socket.socket, link: Link) -> None:
        wait_s = None
        while not link.dropped and not self._stopping.is_set():
            data = b""
            if wait_s is None or select.select([connection], [], [], wait_s)[0]:
                data = connection.recv(1 << 16)
                if not data:
                    return
            replies, wait_s = self._advance(link, data)
            for reply in replies:
                self._send(connection, reply)

    def _advance(self, link: Link, data: bytes) -> tuple[list[Reply], float | None]:
        """Give the link some input. Gives its replies, and when to look again for more."""
        clock = self.bench.world.clock
        with self.lock:
            last_s, self._wall_s = self._wall_s, time.perf_counter()
            clock.sleep(self._wall_s - last_s)
            link.write(data)
            link.pump()
            while not self._real_time and math.isfinite(until_s := link.resumes_at_s or math.inf):
                clock.advance_to(until_s)
                link.pump()
            replies = []
            while link.output and not link.output[0].late:
                replies.append(link.output.popleft())
            if link.resumes_at_s is None:
                return replies, None
            left_s = link.resumes_at_s - clock.now() - (time.perf_counter() - self._wall_s)
            return replies, min(max(left_s, 1e-6), _WAKE_S)

    def _send(self, connection: socket.socket, reply: Reply) -> None:
        if self._delay_s:
            self._stopping.wait(self._delay_s)
        sent = 0
        for size in _FRAGMENT_BYTES * 3 if reply.fragmented else ():
            connection.sendall(reply.data[sent : sent + size])
            sent += size
            time.sleep(1e-3)
        connection.sendall(memoryview(reply.data)[sent:])


@contextmanager
def serve(
    bench: SimulatedBench, *, port: int = 0, real_time: bool = False, delay_s: float = 0.0
) -> Iterator[Server]:
    """Serve a bench from threads. `.addresses` gives each role's VISA address.

    Instruments take the ports from `port` on, or free ones if it is 0. With `real_time` sweeps,
    settling and readings really take their time. `delay_s` is added to each round trip.
    """
    server = Server(bench, port=port, real_time=real_time, delay_s=delay_s)
    try:
        yield server
    finally:
        server.close()
