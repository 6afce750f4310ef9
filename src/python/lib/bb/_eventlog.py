"""The file of `bitbake -w`. Its readers unpickle the events, so Python has to write it."""

from __future__ import annotations

import base64
import json
import logging
import pickle
from typing import Any

import bb.event
from bb.data_smart import DataSmart


def _describe(d: Any, name: str) -> dict[str, Any]:
    try:
        value = d.getVar(name, not d.getVarFlag(name, "python", False))
    except Exception:
        value = d.getVar(name, False)
    flags = {flag: d.getVarFlag(name, flag, False) for flag in ("doc", "func")}
    return {"v": str(value), "history": d.varhistory.variable(name), **flags}


class _Log:
    def __init__(self, path: str) -> None:
        self._path = path
        self._onward = bb.event.worker_fire

    def write(self, entry: dict[str, Any]) -> None:
        with open(self._path, "a") as file:
            print(json.dumps(entry, default=str), file=file)

    def fire(self, event: Any, d: Any) -> None:
        if self._onward:
            self._onward(event, d)
        kind = type(event)
        if isinstance(event, logging.LogRecord):
            event = logging.makeLogRecord({**vars(event), "msg": event.getMessage(), "args": None, "exc_info": None})
        try:
            pickled = base64.encodebytes(pickle.dumps(event)).decode()
        except (pickle.PicklingError, TypeError, AttributeError):
            return
        self.write({"class": f"{kind.__module__}.{kind.__name__}", "vars": pickled})


def start(path: str, handle: int) -> None:
    d = DataSmart.of(handle).createCopy()
    # Expanding it would mark the configuration as one that must never be cached.
    d.setVar("AUTOREV", "AUTOINC")
    log = _Log(path)
    names = [name for name in d.keys() if not name.startswith("__") and name != "BB_ORIGENV"]
    log.write({"allvariables": {name: _describe(d, name) for name in names}})
    bb.event.worker_fire = log.fire
