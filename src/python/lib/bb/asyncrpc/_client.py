"""Requests and replies."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any

from ._transport import Transport, connect_tcp, connect_unix

_CHUNK_MARK = "chunk-stream"
_ERROR_MARK = "invoke-error"
_ATTEMPTS = 3
# So many lines, and their replies, fit into the sockets' buffers, so that neither side waits for the other to read.
_STREAM_WINDOW = 512


class InvokeError(Exception):
    """The server refused a request."""


def _checked(reply: Any) -> Any:
    if isinstance(reply, dict) and _ERROR_MARK in reply:
        raise InvokeError(reply[_ERROR_MARK]["message"])
    return reply


def _open(address: str) -> Transport:
    if address.startswith(("ws://", "wss://")):
        from ._websocket import WebSocket

        return WebSocket(address)
    path = address.removeprefix("unix://")
    return connect_tcp(address) if path == address else connect_unix(path)


class Client:
    """Connects on first use, and again after a failure or a fork."""

    max_chunk = 32 * 1024

    def __init__(self, address: str, protocol: str) -> None:
        self.address, self._protocol = address, protocol
        self._transport: Transport | None = None
        self._owner = 0
        self._stream: str | None = None

    def __enter__(self) -> Any:
        return self

    def __exit__(self, *excinfo: object) -> None:
        self.close()

    def close(self) -> None:
        if self._transport:
            self._transport.close()
        self._transport = self._stream = None

    disconnect = close

    def ping(self) -> Any:
        return self.invoke({"ping": {}})

    def invoke(self, msg: dict[str, Any]) -> Any:
        return self._exchange(None, lambda transport: self._ask(transport, msg))

    def _login(self) -> list[dict[str, Any]]:
        """The requests that open each connection."""
        return []

    def _stream_lines(self, name: str, lines: Iterable[str]) -> list[str]:
        """Sends lines to a streaming request, such as `get-stream`, and returns the reply to each."""

        def send_window(transport: Transport) -> list[str]:
            transport.send(window)
            replies = (transport.receive() for _ in window)
            return [_checked(json.loads(line)) if line.startswith(f'{{"{_ERROR_MARK}"') else line for line in replies]

        results: list[str] = []
        rest = iter(lines)
        while window := list(islice(rest, _STREAM_WINDOW)):
            if any(not line or line == "END" or "\n" in line for line in window):
                raise ValueError(f"A query of {name} must be one line of text")
            results += self._exchange(name, send_window)
        return results

    def _ask(self, transport: Transport, message: dict[str, Any]) -> Any:
        text, size = json.dumps(message), self.max_chunk - 1
        if transport.framed or len(text) < size:
            transport.send([text])
        else:
            # BitBake strips white space from the end of each piece.
            text = json.dumps(message, separators=(",", ":")).replace(" ", r"\u0020")
            pieces = (text[at : at + size] for at in range(0, len(text), size))
            transport.send([json.dumps({_CHUNK_MARK: None}), *pieces, ""])
        reply = json.loads(transport.receive())
        if isinstance(reply, dict) and _CHUNK_MARK in reply:
            reply = json.loads("".join(iter(transport.receive, "")))
        return _checked(reply)

    def _ready(self, stream: str | None) -> Transport:
        if self._owner != os.getpid():
            self.close()
        transport = self._transport
        if not transport:
            transport = self._transport = _open(self.address)
            self._owner = os.getpid()
            transport.send([self._protocol, "needs-headers: false", ""])
            for request in self._login():
                self._ask(transport, request)
        if self._stream != stream:
            if self._stream:
                transport.send(["END"])
                transport.receive()
            if stream:
                self._ask(transport, {stream: None})
            self._stream = stream
        return transport

    def _exchange(self, stream: str | None, work: Callable[[Transport], Any]) -> Any:
        failure = None
        for _ in range(_ATTEMPTS):
            try:
                return work(self._ready(stream))
            except (OSError, json.JSONDecodeError, UnicodeDecodeError) as error:
                failure = error
                self.close()
            except BaseException:
                # A server hangs up after a refusal, and after an interruption replies are out of step.
                self.close()
                raise
        raise ConnectionError(f"{self.address}: {failure}")
