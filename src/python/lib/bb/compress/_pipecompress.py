"""A file whose content passes through a compressor's command."""

from __future__ import annotations

import io
import os
import subprocess
from typing import Any


class CompressionError(OSError):
    """The command failed, as it does on a damaged file."""


class PipeFile(io.RawIOBase):
    """A subclass names the two commands, which work from standard input to standard output."""

    _child: subprocess.Popen[bytes] | None = None

    def __init__(self, filename: Any = None, mode: str = "rb", *, stderr: Any = None, fileobj: Any = None) -> None:
        if mode not in ("r", "rb", "w", "wb"):
            raise ValueError(f"Invalid mode: {mode!r}")
        self._reading = mode[0] == "r"
        self._drained = False
        self.fileobj = file = fileobj or open(filename, f"{mode[0]}b")
        if self._reading:
            self._child = subprocess.Popen(self.get_decompress(), stdin=file, stdout=subprocess.PIPE, stderr=stderr)
        else:
            file.flush()
            self._child = subprocess.Popen(self.get_compress(), stdin=subprocess.PIPE, stdout=file, stderr=stderr)
        self._pipe: Any = self._child.stdout or self._child.stdin

    def get_compress(self) -> list[str]:
        raise NotImplementedError(f"{type(self).__name__} names no command that compresses")

    def get_decompress(self) -> list[str]:
        raise NotImplementedError(f"{type(self).__name__} names no command that decompresses")

    def readable(self) -> bool:
        return self._reading

    def writable(self) -> bool:
        return not self._reading

    def fileno(self) -> int:
        return self._pipe.fileno()

    def flush(self) -> None:
        if self._child and not self._pipe.closed:
            self._pipe.flush()

    def readinto(self, buffer: Any) -> int:
        count = self._pipe.readinto(buffer)
        if not count and len(buffer) and not self._drained:
            self._drained = True
            self._check()
        return count

    def write(self, data: Any) -> int:
        return self._pipe.write(data)

    def _check(self) -> None:
        if self._child and (status := self._child.wait()):
            raise CompressionError(f"{self._child.args} ended with status {status}")

    def close(self) -> None:
        if self.closed or not self._child:
            return
        try:
            self._pipe.close()
            # A reader that stops early breaks the command's pipe, which is no failure.
            if not self._reading:
                self._check()
        finally:
            self._child.wait()
            self.fileobj.close()
            super().close()


def open_wrap(cls: type[PipeFile], filename: Any, mode: str = "rb", **options: Any) -> Any:
    """Opens a path, a descriptor or an open file, in binary or in text mode."""
    text = {name: options.pop(name, None) for name in ("encoding", "errors", "newline")}
    if "t" in mode and "b" in mode:
        raise ValueError(f"Invalid mode: {mode!r}")
    for name, value in text.items():
        if value is not None and "t" not in mode:
            raise ValueError(f"Argument '{name}' not supported in binary mode")
    if isinstance(filename, (str, bytes, int, os.PathLike)):
        options["filename"] = filename
    elif hasattr(filename, "fileno"):
        options["fileobj"] = filename
    else:
        raise TypeError(f"Expected a path or an open file, not {type(filename).__name__}")
    raw: Any = cls(mode=mode.replace("t", ""), **options)
    return io.TextIOWrapper(raw, write_through=True, **text) if "t" in mode else raw
