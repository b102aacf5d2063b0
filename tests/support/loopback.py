"""A loopback server whose behaviour a test writes as a function."""

import socket
import threading
from contextlib import contextmanager, suppress


@contextmanager
def serving(answer):
    """Call `answer(message, connection)` for each line of each client. Gives the VISA address."""
    listener = socket.create_server(("127.0.0.1", 0))
    listener.settimeout(0.02)
    finished = threading.Event()

    def talk(connection):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(OSError), connection, connection.makefile("rb") as lines:
            for line in lines:
                answer(line.decode().strip(), connection)

    def accept():
        while not finished.is_set():
            with suppress(TimeoutError):
                threading.Thread(target=talk, args=(listener.accept()[0],), daemon=True).start()

    acceptor = threading.Thread(target=accept, daemon=True)
    acceptor.start()
    try:
        yield f"TCPIP0::127.0.0.1::{listener.getsockname()[1]}::SOCKET"
    finally:
        finished.set()
        acceptor.join()
        listener.close()


@contextmanager
def refusing():
    """The address of a loopback port that is held, and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"TCPIP0::127.0.0.1::{held.getsockname()[1]}::SOCKET"
