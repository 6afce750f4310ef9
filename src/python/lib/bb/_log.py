"""The loggers under "BitBake", and `bb.note` with its siblings. Importing this makes their records into events."""

from __future__ import annotations

import logging
import sys
from typing import Any, NoReturn, cast

import bb

_VERBOSE, _PLAIN, _VERBNOTE = logging.INFO - 1, logging.INFO + 1, logging.INFO + 2
_WARNONCE, _ERRORONCE = logging.WARNING - 1, logging.ERROR - 1


class BBHandledException(Exception):
    """A failure that the user has already been told about, so that no traceback is shown."""

    __module__ = "bb"


def _wants_debug(domain: str, level: int) -> bool:
    """A task's log takes every level. Elsewhere a record that nobody would see is not even made."""
    number = logging.DEBUG + 1 - level
    if number >= bb.msg.loggerDefaultLogLevel or bb.event.worker_pid:
        return True
    return number >= bb.msg.loggerDefaultDomains.get(domain, logging.CRITICAL)


class BBLoggerMixin:
    """The levels that BitBake adds to Python's."""

    name: Any
    log: Any

    def bbdebug(self, level: int, msg: object, *args: object, **kwargs: Any) -> None:
        if _wants_debug(self.name, level):
            self.log(logging.DEBUG + 1 - level, msg, *args, **kwargs)

    def debug(self, msg: object, *args: object, **kwargs: Any) -> None:
        # Other libraries' loggers are of this class too, and keep their usual behaviour.
        if self.name.partition(".")[0] != "BitBake" or _wants_debug(self.name, 1):
            self.log(logging.DEBUG, msg, *args, **kwargs)

    def debug2(self, msg: object, *args: object, **kwargs: Any) -> None:
        self.bbdebug(2, msg, *args, **kwargs)

    def debug3(self, msg: object, *args: object, **kwargs: Any) -> None:
        self.bbdebug(3, msg, *args, **kwargs)

    def verbose(self, msg: object, *args: object, **kwargs: Any) -> None:
        self.log(_VERBOSE, msg, *args, **kwargs)

    def plain(self, msg: object, *args: object, **kwargs: Any) -> None:
        self.log(_PLAIN, msg, *args, **kwargs)

    def verbnote(self, msg: object, *args: object, **kwargs: Any) -> None:
        self.log(_VERBNOTE, msg, *args, **kwargs)

    def warnonce(self, msg: object, *args: object, **kwargs: Any) -> None:
        self.log(_WARNONCE, msg, *args, **kwargs)

    def erroronce(self, msg: object, *args: object, **kwargs: Any) -> None:
        self.log(_ERRORONCE, msg, *args, **kwargs)


class BBLogger(BBLoggerMixin, logging.Logger):
    pass


class BBLoggerAdapter(BBLoggerMixin, logging.LoggerAdapter):  # pyright: ignore[reportIncompatibleMethodOverride]
    pass


class PrefixLoggerAdapter(BBLoggerAdapter):
    def __init__(self, prefix: str, logger: logging.Logger) -> None:
        super().__init__(logger, {})
        self._prefix = prefix

    def process(self, msg: Any, kwargs: Any) -> tuple[str, Any]:
        return f"{self._prefix}{msg}", kwargs


NullHandler = logging.NullHandler


class _Relay(logging.Handler):
    """Hands records to the engine. In a script that has set up no logging, it prints warnings and errors."""

    def handle(self, record: logging.LogRecord) -> bool:
        # No lock is taken: a task may fork while another thread logs.
        if bb.event.worker_fire:
            bb.event.fire_record(record)
        elif record.levelno >= _WARNONCE and logger.handlers == [self] and not logging.root.handlers:
            print(bb.msg.BBLogFormatter("%(levelname)s: %(message)s").format(record), file=sys.stderr)
        return True


logging.raiseExceptions = False
logging.setLoggerClass(BBLogger)
logging.LoggerAdapter = BBLoggerAdapter

logger = cast(BBLogger, logging.getLogger("BitBake"))
logger.setLevel(logging.DEBUG - 2)
logger.addHandler(_Relay())
mainlogger = cast(BBLogger, logging.getLogger("BitBake.Main"))


def plain(*args: str) -> None:
    mainlogger.log(_PLAIN, "".join(args))


def debug(lvl: int | str, *args: str) -> None:
    if isinstance(lvl, str):
        warn(f"Passed invalid debug level '{lvl}' to bb.debug")
        debug(1, lvl, *args)
    elif _wants_debug("BitBake.Main", lvl):
        mainlogger.log(logging.DEBUG + 1 - lvl, "".join(args))


def note(*args: str) -> None:
    mainlogger.log(logging.INFO, "".join(args))


def verbnote(*args: str) -> None:
    """A note that reaches the console even from a task."""
    mainlogger.log(_VERBNOTE, "".join(args))


def warn(*args: str) -> None:
    mainlogger.log(logging.WARNING, "".join(args))


def warnonce(*args: str) -> None:
    mainlogger.log(_WARNONCE, "".join(args))


def error(*args: str, **kwargs: Any) -> None:
    mainlogger.log(logging.ERROR, "".join(args), extra=kwargs)


def erroronce(*args: str) -> None:
    mainlogger.log(_ERRORONCE, "".join(args))


def fatal(*args: str, **kwargs: Any) -> NoReturn:
    mainlogger.log(logging.CRITICAL, "".join(args), extra=kwargs)
    raise BBHandledException
