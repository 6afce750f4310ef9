"""Include files, for Python that reads them itself."""

from __future__ import annotations

from bb import _engine
from bb.data_smart import DataSmart
from bb.parse import handle  # noqa: F401


def include(parentfn: str, fns: str, lineno: int, data: DataSmart, error_out: str | bool) -> None:
    _engine.call("parse.include", data.handle, fns, {"file": parentfn, "line": lineno}, bool(error_out))
