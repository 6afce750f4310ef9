"""Lines of text over a socket."""

from __future__ import annotations

import os
import socket
from collections.abc import Iterable

TIMEOUT_SECONDS = 30
_SOCKET_PATH_BYTES = 107


class ConnectionClosedError(ConnectionError):
    """The server went away."""


class Transport:
    # Whether a line may be of any length.
    framed = False

    def __init__(self, connected: socket.socket) -> None:
        self._socket = connected
        self._input = connected.makefile("rb")
        if connected.family != socket.AF_UNIX:
            connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, lines: Iterable[str]) -> None:
        self._socket.sendall("".join(f"{line}\n" for line in lines).encode())

    def receive(self) -> str:
        line = self._input.readline()
        if not line.endswith(b"\n"):
            raise ConnectionClosedError("the server closed the connection")
        return line[:-1].decode()

    def close(self) -> None:
        """Says nothing to the server, because a forked child closes its copy while its parent carries on."""
        self._input.close()
        self._socket.close()


def connect_unix(path: str) -> Transport:
    client = socket.socket(socket.AF_UNIX)
    folder = None
    try:
        # A build folder's path may be longer than a socket's address can be.
        if len(os.fsencode(path)) > _SOCKET_PATH_BYTES:
            folder = os.open(os.path.dirname(path), os.O_PATH)
            path = f"/proc/self/fd/{folder}/{os.path.basename(path)}"
        client.connect(path)
    except OSError:
        client.close()
        raise
    finally:
        if folder is not None:
            os.close(folder)
    client.settimeout(TIMEOUT_SECONDS)
    return Transport(client)


def connect_tcp(address: str) -> Transport:
    host, _, port = address.rpartition(":")
    if not port.isdigit():
        raise ValueError(f'"{address}" is none of unix://PATH, HOST:PORT and ws://HOST:PORT')
    return Transport(socket.create_connection((host.strip("[]"), int(port)), TIMEOUT_SECONDS))
