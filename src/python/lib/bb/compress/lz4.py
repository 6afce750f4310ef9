"""LZ4 files."""

from __future__ import annotations

import shutil
from typing import Any

from ._pipecompress import PipeFile, open_wrap


def _tool() -> str:
    # A task's PATH has only the name that the layers list in HOSTTOOLS, which may be the older one.
    return "lz4c" if shutil.which("lz4c") and not shutil.which("lz4") else "lz4"


class LZ4File(PipeFile):
    def get_compress(self) -> list[str]:
        return [_tool(), "-c", "-z"]

    def get_decompress(self) -> list[str]:
        return [_tool(), "-c", "-d"]


def open(*args: Any, **kwargs: Any) -> Any:
    return open_wrap(LZ4File, *args, **kwargs)
