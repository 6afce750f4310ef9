"""The steps of finalising a recipe that scripts ask for by name."""

from __future__ import annotations

from bb import _code, _engine
from bb.data_smart import DataSmart


def runAnonFuncs(d: DataSmart) -> None:
    context = _code.get_context()
    for name in d.getVar("__BBANONFUNCS", False) or ():
        try:
            context[name](d)
        except Exception as error:
            _code.report_and_raise(error, d.getVarFlag(name, "filename", False))


def finalize(fn: str, d: DataSmart, variant: str | None = None) -> None:
    _engine.call("parse.finalise", d.handle, fn, variant or "")
