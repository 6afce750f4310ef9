"""A task's pipe to its zygote.

The task's own forks and threads write to it too, and any of them may be killed at any time. So there is no lock:
a message travels in pieces small enough for the kernel to write whole, each marked with its writer.
"""

from __future__ import annotations

import json
import os
import select
import struct
import threading
from typing import Any

# The writer's thread id, the piece's length, and whether it ends a message.
_HEADER = struct.Struct("IH?")
_PIECE = select.PIPE_BUF - _HEADER.size


def send(descriptor: int, message: dict[str, Any]) -> None:
    data = json.dumps(message, default=str).encode()
    writer = threading.get_native_id()
    for at in range(0, len(data), _PIECE):
        piece = data[at : at + _PIECE]
        os.write(descriptor, _HEADER.pack(writer, len(piece), at + _PIECE >= len(data)) + piece)


class Receiver:
    def __init__(self, descriptor: int) -> None:
        os.set_blocking(descriptor, False)
        self.descriptor = descriptor
        self.ended = False
        self._unread = b""
        self._partial: dict[int, list[bytes]] = {}

    def receive(self) -> list[bytes]:
        """The JSON messages that are complete by now. One read empties a pipe."""
        try:
            arrived = os.read(self.descriptor, 1 << 20)
        except BlockingIOError:
            return []
        self.ended = not arrived
        data, at, messages = self._unread + arrived, 0, []
        while at + _HEADER.size <= len(data):
            writer, length, is_last = _HEADER.unpack_from(data, at)
            end = at + _HEADER.size + length
            if end > len(data):
                break
            self._partial.setdefault(writer, []).append(data[end - length : end])
            if is_last:
                messages.append(b"".join(self._partial.pop(writer)))
            at = end
        self._unread = data[at:]
        return messages
