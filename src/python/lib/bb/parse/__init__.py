"""Parsing, as layers and scripts see it. The engine reads the files."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable
from functools import lru_cache
from importlib import import_module
from typing import Any, TypeVar

import bb
from bb import _engine
from bb.data_smart import DataSmart

logger = logging.getLogger("BitBake.Parsing")

_Function = TypeVar("_Function")
_Stamp = tuple[int, int, int]

# The signature handler of the configuration, once `init_parser` has made it.
siggen: Any


class ParseError(Exception):
    def __init__(self, msg: str, filename: str, lineno: int = 0) -> None:
        super().__init__(msg, filename, lineno)
        self.msg, self.filename, self.lineno = msg, filename, lineno

    def __str__(self) -> str:
        place = f"at {self.filename}:{self.lineno}" if self.lineno else f"in {self.filename}"
        return f"ParseError {place}: {self.msg}"


class SkipRecipe(Exception):
    """Raised by metadata to say that the recipe cannot be built in this configuration."""


class SkipPackage(SkipRecipe):
    """The older name."""


def cached_mtime(f: str) -> _Stamp:
    status = os.stat(f)
    return status.st_mtime_ns, status.st_size, status.st_ino


def cached_mtime_noerror(f: str) -> _Stamp | int:
    try:
        return cached_mtime(f)
    except OSError:
        return 0


update_mtime = cached_mtime_noerror


def check_mtime(f: str, mtime: _Stamp | int) -> bool:
    return cached_mtime_noerror(f) == mtime


def clear_cache() -> None:
    """Makes the engine look at the disk again."""
    _engine.call("parse.forget")


def update_cache(f: str) -> None:
    clear_cache()


def mark_dependency(d: DataSmart, f: str) -> None:
    """Has the recipe parsed again when this file changes, comes or goes."""
    _engine.call("parse.depend", d.handle, os.path.abspath(f))


def check_dependency(d: DataSmart, f: str) -> bool:
    return any(path == f for path, _ in d.getVar("__depends", False) or ())


def get_file_depends(d: DataSmart) -> str:
    return _engine.call("parse.files", d.handle)


def _folder() -> str:
    """What a relative path is relative to. Absolute ones still work in a folder that has been removed."""
    try:
        return os.getcwd()
    except FileNotFoundError:
        return "/"


def resolve_file(fn: str, d: DataSmart) -> str:
    return _engine.call("parse.resolve", d.handle, fn, _folder())


def supports(fn: str, data: DataSmart) -> bool:
    return fn.endswith((".conf", ".bb", ".bbclass", ".inc"))


def handle(fn: str, data: DataSmart, include: int = 0, baseconfig: bool = False) -> Any:
    """Reads a file into `data`, and returns that. A recipe that is not included gives its variants by name."""
    variants = _engine.call("parse.handle", data.handle, fn, bool(include), baseconfig, _folder())
    return data if variants is None else {name: DataSmart.of(number) for name, number in variants}


def init_parser(d: DataSmart) -> None:
    if previous := globals().get("siggen"):
        previous.exit()
    globals()["siggen"] = bb.siggen.init(d)


@lru_cache(maxsize=256)
def _name_parts(path: str) -> tuple[str | None, ...]:
    parts = os.path.basename(path).rpartition(".")[0].split("_")
    if len(parts) > 3:
        raise ParseError("a recipe's name has at most two underscores: NAME_VERSION_REVISION.bb", path)
    return (*parts, None, None)[:3]


def vars_from_file(mypkg: str | None, d: Any) -> tuple[str | None, ...] | list[str | None]:
    """The name, version and revision in a recipe's file name."""
    return list(_name_parts(mypkg)) if mypkg and mypkg.endswith((".bb", ".bbappend")) else (None, None, None)


def _annotation(attribute: str, names: tuple[str, ...]) -> Callable[[_Function], _Function]:
    def annotate(function: _Function) -> _Function:
        setattr(function, attribute, {*getattr(function, attribute, ()), *names})
        return function

    return annotate


def vardeps(*varnames: str) -> Callable[[_Function], _Function]:
    """Adds to the variables that a library function depends on in task hashes."""
    return _annotation("bb_vardeps", varnames)


def vardepsexclude(*varnames: str) -> Callable[[_Function], _Function]:
    """Takes variables out of those that a library function depends on."""
    return _annotation("bb_vardepsexclude", varnames)


def __getattr__(name: str) -> Any:
    if name in ("ast", "BBHandler", "ConfHandler"):
        return import_module(f"bb.parse.{name}")
    raise AttributeError(f"bunbake does not provide bb.parse.{name}")
