"""Python's one way into the engine. See src/python/peer.ts for the other side.

A transport, `_socket` or `_embedded`, replaces `perform` and `call`. A script that has none gets one on first use.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module
from typing import Any, NoReturn

# False in a task that lacks the [network] flag.
network_allowed = True

_REMEMBERED_FAILURES = 256
_OWN_FOLDER = os.path.dirname(__file__) + os.sep


class _State:
    def __init__(self) -> None:
        self.dialect: dict[str, Any] | None = None
        self.functions: dict[str, Any] = {}
        # Exceptions on their way through the engine, by number.
        self.failures: dict[int, BaseException] = {}
        self.failure_count = 0


_state = _State()


def connect(path: str | None = None) -> None:
    """Uses the engine that listens at `path`, or else starts one."""
    import_module("bb._socket").Link(path).install()


def perform(code: int, *values: Any) -> Any:
    """One request to a datastore. See data_smart.py."""
    connect()
    return perform(code, *values)


def call(operation: str, *args: Any) -> Any:
    """Runs one of the engine's operations. Arguments and the result are JSON values."""
    connect()
    return call(operation, *args)


def dialect() -> dict[str, Any]:
    """The entries of src/dialect for the series in use."""
    if _state.dialect is None:
        set_dialect(call("dialect"))
    return _state.dialect or {}


def set_dialect(entries: dict[str, Any]) -> None:
    _state.dialect = entries


def resolve(name: str) -> Any:
    """What a dotted name stands for."""
    found = _state.functions.get(name)
    if found is None:
        module, _, member = name.rpartition(".")
        found = _state.functions[name] = getattr(import_module(module), member)
    return found


def serve(name: str, args: list[Any]) -> list[Any]:
    """Answers a call from the engine."""
    try:
        return [True, resolve(name)(*args)]
    except BaseException as error:
        return [False, describe_failure(error)]


def serve_each(calls: list[tuple[str, list[Any]]]) -> list[list[Any]]:
    return [serve(name, args) for name, args in calls]


def describe_failure(error: BaseException) -> list[Any]:
    number = _state.failure_count = _state.failure_count + 1
    _state.failures[number] = error
    _state.failures.pop(number - _REMEMBERED_FAILURES, None)
    types = [f"{kind.__module__}.{kind.__qualname__}" for kind in type(error).__mro__]
    is_expected = "bb.parse.SkipRecipe" in types or "bb.BBHandledException" in types
    return [number, types, str(error), "" if is_expected else metadata_frames(error)]


def metadata_frames(error: BaseException) -> str:
    """The traceback of an exception and its cause, without our own frames, unless the fault is ours."""
    import traceback

    # This runs at each level that a failure passes, so only the frames that are shown are looked up.
    frames = [*traceback.walk_tb(error.__traceback__)]
    if error.__cause__:
        frames += traceback.walk_tb(error.__cause__.__traceback__)
    theirs = [entry for entry in frames if not entry[0].f_code.co_filename.startswith((_OWN_FOLDER, "<", "Var <"))]
    if not theirs and not type(error).__module__.startswith("bb") and not isinstance(error, (OSError, SyntaxError)):
        theirs = frames
    return "".join(traceback.StackSummary.extract(iter(theirs)).format())


def failure(number: int) -> BaseException:
    return _state.failures[number]


def forget_failures() -> None:
    """For when none is on its way. Each holds the frames that it passed through."""
    _state.failures.clear()


def raise_failure(wanted: int | list[Any]) -> NoReturn:
    if isinstance(wanted, int):
        raise failure(wanted)
    raise resolve(wanted[0])(*wanted[1])


def flush_output() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
