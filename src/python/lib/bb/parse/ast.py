"""The steps of finalising a recipe that scripts ask for by name."""

from __future__ import annotations

from bb import _engine
from bb.data_smart import DataSmart


def runAnonFuncs(d: DataSmart) -> None:
    _engine.call("recipe.anonymous", d.handle)


def finalize(fn: str, d: DataSmart, variant: str | None = None) -> None:
    _engine.call("parse.finalise", d.handle, fn, variant or "")
