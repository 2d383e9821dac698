"""A network printer on the loopback interface."""

import contextlib
import socket
import threading


@contextlib.contextmanager
def loopback_printer(behave):
    """A loopback port that one connection may use. `behave` gets it, and an event for the end."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(20)
        received, over = bytearray(), threading.Event()

        def serve():
            with server.accept()[0] as link:
                behave(link, received, over)

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield f"socket://127.0.0.1:{server.getsockname()[1]}", received
        finally:
            over.set()
            thread.join()


def read_all(link, received, _=None):
    while data := link.recv(1 << 16):
        received += data
