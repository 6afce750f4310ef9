"""Events: their classes, the metadata's handlers, and the way out to the engine."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any

from bb import _engine

from ._classes import *  # noqa: F403
from ._handlers import (  # noqa: F401
    AlreadyRegistered,
    Registered,
    clean_class_handlers,
    execute_handler,
    fire_class_handlers,
    get_class_handlers,
    get_handlers,
    listens,
    register,
    remove,
    set_class_handlers,
    set_eventfilter,
    set_handlers,
)

# The id of this process if it runs a task, otherwise 0.
worker_pid: int = 0
# Carries an event or a log record to the engine. Whoever starts this Python sets it.
worker_fire: Callable[[Any, Any], None] | None = None

logger = logging.getLogger("BitBake.Event")


def fire(event: Any, d: Any) -> None:
    """Runs the metadata's handlers here, with this datastore, and then tells the engine."""
    fire_class_handlers(event, d)
    if worker_fire:
        worker_fire(event, d)


def fire_record(record: logging.LogRecord) -> None:
    """Fires a log record, with its traceback as text so that it can leave the process."""
    if record.exc_info:
        from traceback import format_exception

        record.bb_exc_formatted, record.exc_info = format_exception(*record.exc_info), None
    record.taskpid = worker_pid
    fire(record, None)


def show_phase(event: Any) -> None:
    """Shows how far a handler of the layers has come with a long job. src/query/phases.ts is the other end."""
    if isinstance(event, (ProcessStarted, ProcessProgress, ProcessFinished)):  # noqa: F405
        _engine.call("phase", event.processname, getattr(event, "total", None), getattr(event, "progress", None))


class LogHandler(logging.Handler):
    """Makes a logger's records into events. Those under "BitBake" become events without it."""

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "taskpid"):
            fire_record(record)


def getName(e: Any) -> str:
    """The name of an event's class, given the event or the class."""
    return getattr(e, "__name__", None) or type(e).__name__


def check_for_interrupts(d: Any = None) -> None:
    """Long loops call this to let an interrupt in. Here one arrives as a signal, so there is nothing to poll."""


def enable_threadlock() -> None:
    """Firing an event is always safe from any thread, as it is in BitBake."""


disable_threadlock = enable_threadlock


def __getattr__(name: str) -> Any:
    raise AttributeError(f"bunbake does not provide bb.event.{name}")
