"""Classes and recipes, for Python that reads them itself."""

from __future__ import annotations

from bb import _engine
from bb.data_smart import DataSmart
from bb.parse import handle  # noqa: F401


def inherit(files: str, fn: str, lineno: int, d: DataSmart, deferred: bool = False) -> None:
    _engine.call("parse.inherit", d.handle, files, {"file": fn, "line": lineno}, deferred)


def inherit_defer(expression: str, fn: str, lineno: int, d: DataSmart) -> None:
    _engine.call("parse.defer", d.handle, expression, {"file": fn, "line": lineno})
