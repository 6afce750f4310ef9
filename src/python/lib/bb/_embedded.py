"""The transport within a parse process. src/python/embedded.ts fills in `perform` and `operate`."""

from __future__ import annotations

import json
import os
import threading
from typing import Any, NoReturn

from bb import _code, _engine, _realpath
from bb.data_smart import OBJECT

perform: Any = None
operate: Any = None

# `JSONEncoder.encode` would make one of these for every call.
_pieces: Any = json.encoder.c_make_encoder(  # pyright: ignore[reportAttributeAccessIssue]
    None, json.JSONEncoder().default, json.encoder.encode_basestring_ascii, None, ":", ",", False, False, True
)
_decode = json.JSONDecoder().raw_decode


class NeedsOwnProcess(BaseException):
    """Only this thread can enter the engine. What wants more is parsed again by a Python of its own."""


def _encode(value: Any) -> str:
    return "".join(_pieces(value, 0))


def _refuse(*_args: object) -> NoReturn:
    raise NeedsOwnProcess


def _call(operation: str, *args: Any) -> Any:
    return _decode(operate(_encode((operation, args))))[0]


def install() -> None:
    _engine.perform, _engine.call = perform, _call
    threading.Thread.start = os.fork = _refuse  # pyright: ignore[reportAttributeAccessIssue]
    _realpath.install()
    # These are meant for this process alone; see src/session/parse-child.ts.
    for name in [name for name in os.environ if name.startswith("BUN_JSC_")]:
        del os.environ[name]


def serve(request: str) -> str:
    return _encode(_engine.serve(*_decode(request)[0]))


def evaluate(handle: int, code: str, label: str) -> str | None | tuple[int, str]:
    try:
        return _code.evaluate(handle, code, label)
    except BaseException as error:
        return OBJECT, _encode([False, _engine.describe_failure(error)])


def raise_failure(wanted: str) -> NoReturn:
    _engine.raise_failure(_decode(wanted)[0])
