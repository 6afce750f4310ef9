"""Runs the handlers that `BB_LOGCONFIG` declares, on the messages that src/cli/log-config.ts sends as lines of JSON."""

from __future__ import annotations

import json
import logging
import sys
from typing import Any

import bb.msg

# The engine does the work of these handlers itself. A configuration may still name them.
_ON_SCREEN = ("BitBake.console", "BitBake.errconsole", "BitBake.verbconsole")
_BUILT_IN = (*_ON_SCREEN, "BitBake.consolelog", "BitBake.verbconsolelog")


def _defaults(level: int) -> dict[str, Any]:
    formatter = {"()": "bb.msg.BBLogFormatter", "format": "%(levelname)s: %(message)s"}
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"BitBake.consoleFormatter": formatter, "BitBake.logfileFormatter": dict(formatter)},
        "handlers": {name: {"class": "logging.NullHandler"} for name in _BUILT_IN},
        "loggers": {"BitBake": {"level": level, "handlers": ["BitBake.console"]}},
    }


def main() -> None:
    """First answers with the level of each configured logger, and whether its messages are for the screen."""
    try:
        config = bb.msg.setLoggingConfig(_defaults(int(sys.argv[2])), sys.argv[1]).config
        loggers = [logging.getLogger(name) for name in config.get("loggers", {})]
        answer = [
            [each.name, each.getEffectiveLevel(), any(handler.name in _ON_SCREEN for handler in each.handlers)]
            for each in loggers
        ]
    except Exception as error:
        answer = f"{error}: {error.__cause__}" if error.__cause__ else str(error)
    with open(3, "w") as channel:
        json.dump(answer, channel)
    for line in sys.stdin:
        domain, level, text = json.loads(line)
        logging.getLogger(domain).log(level, "%s", text)
