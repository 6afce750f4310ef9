"""Zstandard files."""

from __future__ import annotations

import shutil
from typing import Any

from ._pipecompress import PipeFile, open_wrap


class ZstdFile(PipeFile):
    def __init__(self, *args: Any, num_threads: int = 1, compresslevel: int = 3, **kwargs: Any) -> None:
        parallel = num_threads != 1 and shutil.which("pzstd")
        self._command = ["pzstd", "-p", str(num_threads), "-c"] if parallel else ["zstd", "-c"]
        self._level = compresslevel
        super().__init__(*args, **kwargs)

    def get_compress(self) -> list[str]:
        return [*self._command, f"-{self._level}"]

    def get_decompress(self) -> list[str]:
        return [*self._command, "-d"]


def open(*args: Any, **kwargs: Any) -> Any:
    return open_wrap(ZstdFile, *args, **kwargs)
