"""Log levels, and the formatters and filters that go with them."""

from __future__ import annotations

import logging
import os
import sys
from typing import Any, NoReturn


class BBLogFormatter(logging.Formatter):
    """Names each level as BitBake's output does, in colour once `enable_color` is called."""

    DEBUG3, DEBUG2, DEBUG = 8, 9, 10
    VERBOSE, NOTE, PLAIN, VERBNOTE = 19, 20, 21, 22
    WARNONCE, WARNING = 29, 30
    ERRORONCE, ERROR, CRITICAL = 39, 40, 50
    BASECOLOR, BLACK, RED, GREEN, YELLOW, BLUE, MAGENTA, CYAN, WHITE = range(29, 38)
    BLD, STD, RST = "\033[1;%dm", "\033[%dm", "\033[0m"

    _STYLES = (
        ((DEBUG3, DEBUG2, DEBUG), "DEBUG", CYAN),
        ((VERBOSE, NOTE, VERBNOTE), "NOTE", BASECOLOR),
        ((PLAIN,), "", BASECOLOR),
        ((WARNONCE, WARNING), "WARNING", YELLOW),
        ((ERRORONCE, ERROR, CRITICAL), "ERROR", RED),
    )
    levelnames = {level: name for levels, name, _ in _STYLES for level in levels}
    COLORS = {level: color for levels, _, color in _STYLES for level in levels}
    color_enabled = False

    def enable_color(self) -> None:
        self.color_enabled = True

    def getLevelName(self, levelno: int) -> str:
        return self.levelnames.get(levelno, f"Level {levelno}")

    def colorize(self, record: logging.LogRecord) -> logging.LogRecord:
        color = self.COLORS.get(record.levelno)
        if not self.color_enabled or color is None:
            return record
        name, text = f"{self.BLD % color}{record.levelname}{self.RST}", f"{self.STD % color}{record.msg}{self.RST}"
        return logging.makeLogRecord({**vars(record), "levelname": name, "msg": text})

    def format(self, record: logging.LogRecord) -> str:
        record.levelname = self.getLevelName(record.levelno)
        text = record.getMessage() if record.levelno == self.PLAIN else super().format(self.colorize(record))
        trace = getattr(record, "bb_exc_formatted", None)
        return text if trace is None else f"{text}\n{''.join(trace)}"


# Scripts read and assign these two by name.
loggerDefaultLogLevel: int = BBLogFormatter.NOTE
loggerDefaultDomains: dict[str, int] = {}


def stringToLevel(level: int | str) -> int:
    """A level from its number or its name."""
    try:
        return int(level)
    except ValueError:
        return getattr(logging if hasattr(logging, str(level)) else BBLogFormatter, str(level))


class BBLogFilter:
    """Makes a handler take the records from `level` up, and from a lower level for some loggers."""

    def __init__(self, handler: logging.Handler, level: int, debug_domains: dict[str, int]) -> None:
        self.stdlevel, self.debug_domains = level, debug_domains
        handler.setLevel(min([level, *debug_domains.values()]))
        handler.addFilter(self)

    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno >= min(self.stdlevel, self.debug_domains.get(record.name, self.stdlevel))


class LogFilterShowOnce(logging.Filter):
    """Drops the repeats of what `bb.warnonce` and `bb.erroronce` say."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: set[tuple[int, object]] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno not in (BBLogFormatter.WARNONCE, BBLogFormatter.ERRORONCE):
            return True
        known = len(self._seen)
        self._seen.add((record.levelno, record.msg))
        return len(self._seen) > known


class _LevelFilter(logging.Filter):
    def __init__(self, level: int | str) -> None:
        super().__init__()
        self.level = stringToLevel(level)


class LogFilterGEQLevel(_LevelFilter):
    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno >= self.level


class LogFilterLTLevel(_LevelFilter):
    def filter(self, record: logging.LogRecord) -> bool:
        return record.levelno < self.level


def init_msgconfig(verbose: bool, debug: int, debug_domains: list[str] | None = None) -> None:
    """Sets the default levels from `-v`, the number of `-D`s, and the `-l` domains, each once for a level of debug."""
    global loggerDefaultLogLevel, loggerDefaultDomains
    usual = BBLogFormatter.VERBOSE if verbose else BBLogFormatter.NOTE
    loggerDefaultLogLevel = logging.DEBUG + 1 - debug if debug else usual
    domains = debug_domains or []
    loggerDefaultDomains = {f"BitBake.{name}": logging.DEBUG + 1 - domains.count(name) for name in domains}


def constructLogOptions() -> tuple[int, dict[str, int]]:
    return loggerDefaultLogLevel, loggerDefaultDomains


def addDefaultlogFilter(handler: logging.Handler, cls: Any = BBLogFilter, forcelevel: int | None = None) -> None:
    cls(handler, loggerDefaultLogLevel if forcelevel is None else forcelevel, loggerDefaultDomains)


def fatal(msgdomain: str | None, msg: str) -> NoReturn:
    logging.getLogger(f"BitBake.{msgdomain}" if msgdomain else "BitBake").critical(msg)
    sys.exit(1)


def logger_create(
    name: str, output: Any = sys.stderr, level: int = logging.INFO, preserve_handlers: bool = False, color: str = "auto"
) -> logging.Logger:
    """A logger that prints as BitBake does, for scripts."""
    formatter = BBLogFormatter("%(levelname)s: %(message)s")
    formatter.color_enabled = (
        output.isatty() and not os.environ.get("NO_COLOR") if color == "auto" else color == "always"
    )
    handler = logging.StreamHandler(output)
    handler.setFormatter(formatter)
    handler.addFilter(LogFilterShowOnce())
    logger = logging.getLogger(name)
    logger.handlers = [*(logger.handlers if preserve_handlers else ()), handler]
    logger.setLevel(level)
    return logger


def has_console_handler(logger: logging.Logger) -> bool:
    streams = [handler.stream for handler in logger.handlers if isinstance(handler, logging.StreamHandler)]
    return sys.stdout in streams or sys.stderr in streams


def mergeLoggingConfig(logconfig: dict[str, Any], userconfig: dict[str, Any]) -> dict[str, Any]:
    """Lays a user's `dictConfig` over another. A logger that is in both gets the handlers and filters of both."""
    from copy import deepcopy

    merged, extra = deepcopy(logconfig), deepcopy(userconfig)
    if extra.get("version") != merged["version"]:
        raise ValueError(f"The logging configuration has version {extra.get('version')!r}, not {merged['version']!r}")
    for section in ("handlers", "formatters", "filters"):
        merged[section] = {**merged.get(section, {}), **extra.get(section, {})}
    for name, wanted in extra.get("loggers", {}).items():
        base = merged["loggers"].get(name)
        if base is None or not base.get("bitbake_merge", True):
            merged["loggers"][name] = wanted
            continue
        base.update({key: base.get(key, []) + wanted.get(key, []) for key in ("handlers", "filters")})
        base.update({key: wanted[key] for key in ("level", "propagate") if key in wanted})
    return merged


def _read_logging_config(path: str) -> dict[str, Any]:
    from importlib import import_module

    with open(path) as file:
        if path.endswith((".json", ".cfg")):
            return import_module("json").load(file)
        if path.endswith((".yml", ".yaml")):
            return import_module("yaml").safe_load(file)
    raise ValueError(f"{path}: a logging configuration is a .json, .cfg, .yml or .yaml file")


def setLoggingConfig(defaultconfig: dict[str, Any], userconfigfile: str | None = None) -> Any:
    """Configures `logging` from a `dictConfig` and the file that `BB_LOGCONFIG` names. Returns the configurator."""
    from copy import deepcopy
    from logging.config import dictConfigClass

    config = deepcopy(defaultconfig)
    if userconfigfile:
        wanted = _read_logging_config(userconfigfile)
        config = mergeLoggingConfig(config, wanted) if wanted.get("bitbake_merge", True) else wanted
    handlers, loggers = config.get("handlers", {}), config.get("loggers", {})
    for entry in (*handlers.values(), *loggers.values()):
        if "level" in entry:
            entry["level"] = stringToLevel(entry["level"])
    for name, handler in handlers.items():
        config.setdefault("filters", {})[f"{name}.once"] = {"()": LogFilterShowOnce}
        handler["filters"] = [*handler.get("filters", ()), f"{name}.once"]
    configurator = dictConfigClass(config)
    configurator.configure()
    for name, entry in loggers.items():
        if name.startswith("BitBake.") and "level" in entry:
            loggerDefaultDomains[name] = min(entry["level"], loggerDefaultDomains.get(name, entry["level"]))
    return configurator
