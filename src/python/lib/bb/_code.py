"""Compiles and runs the metadata's Python, all of it in one namespace."""

from __future__ import annotations

import builtins
import os
import time
from functools import lru_cache
from types import CodeType
from typing import Any

import bb
from bb import _engine
from bb._bytecode import Bytecode
from bb._inline import compile_expression
from bb.data_smart import DataSmart, ExpansionError

# Layers' libraries use these two without importing them.
builtins.__dict__.update(bb=bb, os=os)

_NOT_VARIABLES = frozenset(name for name in dir(builtins) if name[0] != "_") | {"oe"}


def clean_context() -> dict[str, Any]:
    return {"os": os, "bb": bb, "time": time}


_context = clean_context()


def get_context() -> dict[str, Any]:
    return _context


def set_context(ctx: dict[str, Any]) -> None:
    """The namespace stays the same object, because the functions that are defined already live in it."""
    if ctx is not _context:
        _context.clear()
        _context.update(ctx)


bytecode = Bytecode()
_compile = lru_cache(maxsize=192)(bytecode.compile)


def better_compile(text: str, file: str, realfile: str, mode: str = "exec", lineno: int | str = 0) -> CodeType:
    """`lineno` is the number of lines that come before the text in `realfile`."""
    try:
        return _compile(text, realfile, mode, int(lineno))
    except SyntaxError as error:
        number = error.lineno or int(lineno) + 1
        line = "".join(text.split("\n")[number - int(lineno) - 1 :][:1])
        bb.error(f"{realfile}:{number}: {type(error).__name__} in Python code: {error.msg}\n{number:5} | {line}")
        raise bb.BBHandledException(error) from None


def better_exec(
    code: str | CodeType,
    context: dict[str, Any] | None,
    text: str | None = None,
    realfile: str = "<code>",
    pythonexception: bool = False,
) -> None:
    """Reports an exception with the frames of the metadata, and raises `BBHandledException` for it."""
    compiled = better_compile(code, realfile, realfile) if isinstance(code, str) else code
    try:
        exec(compiled, _context, context)
    except Exception as error:
        if pythonexception:
            raise
        report_and_raise(error, realfile)


def report_and_raise(error: Exception, where: str) -> None:
    if isinstance(error, (bb.BBHandledException, bb.parse.SkipRecipe, ExpansionError, bb.process.ExecutionError)):
        raise error
    kind = type(error)
    name = kind.__qualname__ if kind.__module__ == "builtins" else f"{kind.__module__}.{kind.__qualname__}"
    lines = [
        f"Error executing a python function in {where}:",
        f"{_engine.metadata_frames(error)}Exception: {name}: {error}",
    ]
    # A failed command's output usually holds the cause.
    for stream in ("output", "stderr"):
        if kind.__name__ == "CalledProcessError" and (output := getattr(error, stream, None)):
            lines += ["Subprocess output:", output.decode(errors="replace") if isinstance(output, bytes) else output]
    bb.error("\n".join(lines))
    raise bb.BBHandledException(error) from None


def call_anonymous(handle: int, name: str) -> None:
    d = DataSmart.of(handle)
    try:
        _context[name](d)
    except Exception as error:
        report_and_raise(error, d.getVarFlag(name, "filename", False))


def simple_exec(code: str | CodeType, context: dict[str, Any] | None) -> None:
    exec(code, _context, context)


def better_eval(source: str | CodeType, locals: Any, extraglobals: dict[str, Any] | None = None) -> Any:
    return eval(source, {**_context, **extraglobals} if extraglobals else _context, locals)


class _Variables(dict[str, Any]):
    """In inline Python, a name that Python does not know is that of a variable."""

    def __missing__(self, name: str) -> Any:
        value = None if name in _context or name in _NOT_VARIABLES else self["d"].getVar(name)
        if value is None:
            raise KeyError(name)
        return value


def evaluate(handle: int, code: str, label: str) -> str | None:
    """Runs the inline Python of the variable `label`. None means that the code ends within a string."""
    found = compile_expression(code, label)
    if found is None:
        return None
    d = DataSmart.of(handle)
    # An inner scope sees `d` only if that is a global.
    return str(eval(found[0], {**_context, "d": d} if found[1] else _context, _Variables(d=d, bb=bb)))
