"""Where the events of a command wait for the script. A command has ended by the time that `run_command` returns."""

from __future__ import annotations

import logging
import sys
from collections import deque
from collections.abc import Callable
from typing import Any

import bb
import bb.event
import bb.msg

LOG_RECORD = "logging.LogRecord"


class Mailbox:
    def __init__(self) -> None:
        self.events: deque[Any] = deque()
        self.mask: list[str] = ["*"]
        self.callback: Callable[[Any], Any] | None = None

    def post(self, event: Any) -> None:
        kind = type(event)
        if "*" in self.mask or f"{kind.__module__}.{kind.__name__}" in self.mask:
            (self.callback or self.events.append)(event)

    def __call__(self, event: Any, _d: Any) -> None:
        """Takes the place of `bb.event.worker_fire`. A log record has been to the script's handlers already."""
        if not isinstance(event, logging.LogRecord):
            bb.event.show_phase(event)
            self.post(event)
        elif event.levelno >= bb.msg.BBLogFormatter.WARNONCE and len(bb.logger.handlers + logging.root.handlers) == 1:
            print(bb.msg.BBLogFormatter("%(levelname)s: %(message)s").format(event), file=sys.stderr)


def log(domain: str, level: int, text: str) -> None:
    """Gives one of the engine's messages to the script's handlers."""
    logging.getLogger(domain).log(level, text)


def post_record(domain: str, level: int, text: str) -> None:
    """Gives one of the engine's messages to the script as an event."""
    mailbox = bb.event.worker_fire
    if isinstance(mailbox, Mailbox):
        fields = {"name": domain, "levelno": level, "levelname": logging.getLevelName(level), "msg": text}
        mailbox.post(logging.makeLogRecord({**fields, "taskpid": 0}))
