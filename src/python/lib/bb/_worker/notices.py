"""Picks from a worker's events those that the scheduler acts on. See `Notice` in src/run/backend.ts."""

from __future__ import annotations

import logging
from typing import Any

import bb.build
import bb.event
import bb.runqueue

_VERBOSE = logging.INFO - 1


def notice_of(event: Any, log_level: int) -> dict[str, Any] | None:
    if isinstance(event, logging.LogRecord):
        # A task's notes are for its log; only `bitbake -v` shows them.
        hidden = event.levelno == logging.INFO and log_level != _VERBOSE
        if hidden or event.levelno < min(log_level, _VERBOSE):
            return None
        return {"kind": "log", "level": event.levelno, "text": _text_of(event), "domain": event.name}
    if isinstance(event, bb.build.TaskProgress):
        return {"kind": "progress", "progress": event.progress, "rate": event.rate}
    if isinstance(event, bb.build.TaskStarted):
        return {"kind": "started", "recipe": event._package}
    if isinstance(event, bb.build.TaskSucceeded):
        return {"kind": "succeeded"}
    if isinstance(event, (bb.build.TaskFailed, bb.build.TaskFailedSilent)):
        return {"kind": "failed", "log": event.logfile, "explained": getattr(event, "errprinted", True)}
    if isinstance(event, bb.runqueue.taskUniHashUpdate):
        return {"kind": "unihash", "task": event.taskid, "unihash": event.unihash}
    if isinstance(event, bb.event.LogExecTTY):
        retry = {"tries": event.retries, "delay": event.sleep_delay}
        return {"kind": "terminal", "command": event.prog, "text": event.msg, **retry}
    return None


def copy_of(event: Any, watched: list[str]) -> dict[str, Any] | None:
    """The event itself, if a script or `bitbake -w` watches its class and it can leave the process."""
    name = f"{type(event).__module__}.{type(event).__name__}"
    if isinstance(event, logging.LogRecord) or not ("*" in watched or name in watched):
        return None
    import base64
    import pickle

    try:
        return {"kind": "event", "pickled": base64.b64encode(pickle.dumps(event)).decode()}
    except (pickle.PicklingError, TypeError, AttributeError):
        return None


def _text_of(record: logging.LogRecord) -> str:
    try:
        text = logging.Formatter().format(record)
    except (TypeError, ValueError):
        text = f"{record.msg} {record.args}"
    details = "".join(getattr(record, "bb_exc_formatted", ()))
    return f"{text}\n{details}" if details else text
