"""Keeps the compiled `def`s and anonymous functions of the configuration, which every process would compile again.

The file is a CRC-32 and then a marshalled dict, from the arguments of `compile` to its result.
"""

from __future__ import annotations

import contextlib
import marshal
import os
import sys
from types import CodeType
from zlib import crc32

_Key = tuple[str, str, str, int]


class Bytecode:
    def __init__(self) -> None:
        self._path: str | None = None
        self._stored: dict[_Key, CodeType] = {}
        self._used: dict[_Key, CodeType] = {}

    def open(self, folder: str) -> None:
        self._path = os.path.join(folder, f"bunbake-bytecode.{sys.implementation.cache_tag}")
        with contextlib.suppress(OSError, ValueError, EOFError), open(self._path, "rb") as file:
            checksum, data = file.read(4), file.read()
            if checksum == crc32(data).to_bytes(4, "big"):
                self._stored = marshal.loads(data)

    def compile(self, text: str, file: str, mode: str, lineno: int) -> CodeType:
        key = text, file, mode, lineno
        code = self._stored.get(key) or compile("\n" * lineno + text, file, mode)
        if self._path:
            self._used[key] = code
        return code

    def close(self, may_save: bool) -> None:
        """A cache that cannot be written costs only time."""
        path, self._path = self._path, None
        if path and may_save and not self._used.keys() <= self._stored.keys():
            data, draft = marshal.dumps(self._used), f"{path}.{os.getpid()}"
            with contextlib.suppress(OSError):
                os.makedirs(os.path.dirname(path), exist_ok=True)
                with open(draft, "wb") as file:
                    file.write(crc32(data).to_bytes(4, "big") + data)
                os.replace(draft, path)
        self._stored, self._used = {}, {}
