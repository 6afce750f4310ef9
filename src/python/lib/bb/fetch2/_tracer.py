"""The object that `BB_UNPACK_TRACER_CLASS` names, which is told of each step of unpacking."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import Any


class DummyUnpackTracer:
    """Stands in where no class is named."""

    def start(self, unpackdir: str, urldata_dict: dict[str, Any], d: Any) -> None: ...
    def start_url(self, url: str) -> None: ...
    def unpack(self, unpack_type: str, destdir: str) -> None: ...
    def finish_url(self, url: str) -> None: ...
    def complete(self) -> None: ...


def tracer_of(d: Any) -> Any:
    return _instance(d.getVar("BB_UNPACK_TRACER_CLASS"))


@cache
def _instance(path: str | None) -> Any:
    if not path:
        return DummyUnpackTracer()
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)()
