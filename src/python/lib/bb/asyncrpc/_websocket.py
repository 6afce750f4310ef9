"""Lines of text as WebSocket frames (RFC 6455), with nothing but the standard library."""

from __future__ import annotations

import base64
import http.client
import os
import socket
from collections.abc import Iterable
from urllib.parse import SplitResult, unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

from ._transport import TIMEOUT_SECONDS, ConnectionClosedError, Transport

_FINAL = _MASKED = 0x80
_TEXT, _CLOSE, _PING, _PONG = 0x1, 0x8, 0x9, 0xA
# A length of 126 or 127 says that the real one follows, in this many bytes.
_LONG_LENGTHS = {126: 2, 127: 8}


def _frame(opcode: int, payload: bytes) -> bytes:
    size = len(payload)
    code = size if size < 126 else 126 if size < 1 << 16 else 127
    length = size.to_bytes(_LONG_LENGTHS[code], "big") if code in _LONG_LENGTHS else b""
    key = os.urandom(4)
    masked = int.from_bytes(payload, "big") ^ int.from_bytes((key * (size // 4 + 1))[:size], "big")
    return bytes((_FINAL | opcode, _MASKED | code)) + length + key + masked.to_bytes(size, "big")


def _basic_login(header: str, url: SplitResult) -> dict[str, str]:
    if url.username is None:
        return {}
    return {header: "Basic " + base64.b64encode(unquote(f"{url.username}:{url.password or ''}").encode()).decode()}


def _dial(url: SplitResult) -> socket.socket:
    secure = url.scheme == "wss"
    kind = http.client.HTTPSConnection if secure else http.client.HTTPConnection
    host, port = url.hostname or "", url.port or kind.default_port
    proxy = getproxies().get("https") if secure and not proxy_bypass(host) else None
    if proxy:
        via = urlsplit(proxy if "://" in proxy else f"//{proxy}")
        connection = kind(via.hostname or "", via.port or http.client.HTTP_PORT, timeout=TIMEOUT_SECONDS)
        connection.set_tunnel(host, port, _basic_login("Proxy-Authorization", via))
    else:
        connection = kind(host, port, timeout=TIMEOUT_SECONDS)
    connection.connect()
    return connection.sock


class WebSocket(Transport):
    framed = True

    def __init__(self, address: str) -> None:
        url = urlsplit(address)
        super().__init__(_dial(url))
        headers = {
            "Host": url.netloc.rpartition("@")[2],
            "Connection": "Upgrade",
            "Upgrade": "websocket",
            "Sec-WebSocket-Version": "13",
            "Sec-WebSocket-Key": base64.b64encode(os.urandom(16)).decode(),
            **_basic_login("Authorization", url),
        }
        target = (url.path or "/") + (f"?{url.query}" if url.query else "")
        request = [f"GET {target} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items()), ""]
        super().send(f"{line}\r" for line in request)
        status = super().receive().strip()
        if status.split()[1:2] != ["101"]:
            self.close()
            raise ConnectionError(f"the server answered '{status}' and opened no WebSocket")
        http.client.parse_headers(self._input)

    def send(self, lines: Iterable[str]) -> None:
        self._socket.sendall(b"".join(_frame(_TEXT, line.encode()) for line in lines))

    def _read(self, size: int) -> bytes:
        data = self._input.read(size)
        if len(data) < size:
            raise ConnectionClosedError("the server closed the connection")
        return data

    def receive(self) -> str:
        message = b""
        while True:
            flags, size = self._read(2)
            if size in _LONG_LENGTHS:
                size = int.from_bytes(self._read(_LONG_LENGTHS[size]), "big")
            opcode, payload = flags & 0x0F, self._read(size)
            if opcode == _CLOSE:
                raise ConnectionClosedError("the server closed the WebSocket")
            if opcode == _PING:
                self._socket.sendall(_frame(_PONG, payload))
            elif opcode != _PONG:
                message += payload
                if flags & _FINAL:
                    return message.decode()
