"""The handlers that metadata adds with `addhandler`.

One table serves every datastore of the process. A handler's name there starts with that of its multiconfig, and a
datastore lists in `__BBHANDLERS_MC` the names that its events reach.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from functools import lru_cache
from types import CodeType
from typing import Any

import bb

Handler = Callable[[Any, Any], Any]
EventFilter = Callable[[str, Handler, Any, Any], bool]

Registered, AlreadyRegistered = 10, 14

_REACHED = "__BBHANDLERS_MC"
_logger = logging.getLogger("BitBake.Event")


class _Registry:
    def __init__(self) -> None:
        self.handlers: dict[str, Handler] = {}
        # The events that a handler wants, unless it wants all. Registering a name again replaces its entry, so saving
        # and restoring `handlers` can leave this alone.
        self.masks: dict[str, frozenset[str] | None] = {}
        self.filter: EventFilter | None = None


_registry = _Registry()


def get_handlers() -> dict[str, Handler]:
    return _registry.handlers


def set_handlers(handlers: dict[str, Handler]) -> None:
    _registry.handlers = handlers


get_class_handlers, set_class_handlers = get_handlers, set_handlers


def clean_class_handlers() -> dict[str, Handler]:
    return {}


def set_eventfilter(func: EventFilter | None) -> None:
    _registry.filter = func


def _qualify(name: str, d: Any) -> str:
    multiconfig = None if d is None else d.getVar("BB_CURRENT_MC")
    return multiconfig.replace("-", "_") + name if multiconfig else name


@lru_cache(maxsize=512)
def _compile(name: str, body: str, filename: str | None, lineno: int | None) -> CodeType:
    padding = "\n" * ((lineno or 1) - 1)
    return compile(f"{padding}def {name}(e, d):\n{body}", filename or f"{name}(e, d)", "exec")


def register(
    name: str,
    handler: Handler | str | None,
    mask: Iterable[str] | None = None,
    filename: str | None = None,
    lineno: int | None = None,
    data: Any = None,
) -> int | None:
    """Adds a function, or the text of a function's body, as the handler of the events in `mask`."""
    name = _qualify(name, data)
    known = name in _registry.handlers
    if not known:
        if isinstance(handler, str):
            handler = _define(name, handler, filename, lineno)
        if handler is None:
            return None
        wanted = frozenset(mask or "*")
        _registry.handlers[name] = handler
        _registry.masks[name] = None if "*" in wanted else wanted
    if data is not None:
        reached = data.getVar(_REACHED) or ()
        if name not in reached:
            data.setVar(_REACHED, {*reached, name})
    return AlreadyRegistered if known else Registered


def _define(name: str, body: str, filename: str | None, lineno: int | None) -> Handler | None:
    try:
        code = _compile(name, body, filename, lineno)
    except SyntaxError as error:
        _logger.error("Unable to register event handler '%s': %s:%s: %s", name, error.filename, error.lineno, error.msg)
        return None
    defined: dict[str, Handler] = {}
    exec(code, bb._code.get_context(), defined)
    return defined[name]


def remove(name: str, handler: object, data: Any = None) -> None:
    name = _qualify(name, data)
    del _registry.handlers[name]
    if data is not None:
        data.setVar(_REACHED, set(data.getVar(_REACHED) or ()) - {name})


def _audience(event_name: str, d: Any) -> list[tuple[str, Handler]]:
    mask_of = _registry.masks.get
    found = [item for item in _registry.handlers.items() if (mask := mask_of(item[0])) is None or event_name in mask]
    if not found or d is None:
        return found
    reached = d.getVar(_REACHED) or ()
    return [item for item in found if item[0] in reached]


def listens(event_name: str, d: Any) -> bool:
    """Whether firing an event of this class, such as `bb.event.BuildStarted`, would run a handler."""
    return bool(_audience(event_name, d))


def fire_class_handlers(event: Any, d: Any) -> None:
    if isinstance(event, logging.LogRecord):
        return
    kind = type(event)
    for name, handler in _audience(f"{kind.__module__}.{kind.__qualname__}", d):
        if _registry.filter is None or _registry.filter(name, handler, event, d):
            execute_handler(name, handler, event, d)


def execute_handler(name: str, handler: Handler, event: Any, d: Any) -> None:
    event.data = d
    try:
        handler(event, d)
    except SystemExit as ending:
        if ending.code != 0:
            _logger.error("Execution of event handler '%s' failed", name)
        raise
    except Exception as error:
        if not isinstance(error, (bb.BBHandledException, bb.parse.SkipRecipe)):
            # The traceback starts in the handler.
            trace = error.__traceback__ and error.__traceback__.tb_next
            _logger.error("Execution of event handler '%s' failed", name, exc_info=(type(error), error, trace))
        raise
    finally:
        vars(event).pop("data", None)
