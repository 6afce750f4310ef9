"""Finds what shell and Python code depends on. Nothing is cached here: the engine remembers results by their text."""

from __future__ import annotations

import logging
import sys
from collections.abc import Mapping
from typing import Any

import bb

# The `visitorcode` of library functions, by the dotted name under which metadata calls them.
_visitors: dict[str, Any] = {}


def _annotated() -> bool:
    return bb._engine.dialect()["functionAnnotations"]


def _path_of(module_name: str) -> str:
    return sys.modules[module_name].__file__ or ""


def scan(code: str, name: str | None, filename: str = "<string>", lineno: int = 0) -> dict[str, Any]:
    """The references, execs, contains and notes of a function's body, a definition or an expression."""
    from ._python import Findings, parse

    findings = Findings(name, _visitors)
    if code and not code.isspace():
        findings.collect(parse(code, filename, lineno))
    return {**findings.as_json(), "notes": findings.notes}


def library_functions(module_names: list[str]) -> dict[str, dict[str, Any]]:
    """The references, execs, contains and hashed value of each public function and class of imported modules."""
    from ._library import describe, public_callables

    visitors = {name: visitor for name, visitor in _visitors.items() if name.rpartition(".")[0] not in module_names}
    functions: dict[str, dict[str, Any]] = {}
    for name in module_names:
        functions.update(describe(_path_of(name), public_callables(name), name, visitors, _annotated()))
    return functions


def register_library(module_names: list[str]) -> None:
    """Makes later scans use the `visitorcode` of these imported modules' functions."""
    if not _annotated():
        return
    for module in module_names:
        for name, member in vars(sys.modules[module]).items():
            if callable(member) and name[0] != "_" and (visitor := getattr(member, "visitorcode", None)):
                code = getattr(member, "__code__", None)
                if code is None or code.co_filename == _path_of(module):
                    _visitors[f"{module}.{name}"] = visitor


def add_module_functions(fn: str, functions: Mapping[str, Any], namespace: str) -> dict[str, dict[str, Any]]:
    """Scans and registers some functions of one file. Only those that `addpylib` names count in task hashes."""
    from ._library import describe

    return describe(fn, functions, namespace, _visitors, _annotated())


class _Notes:
    """Debug messages that wait until the caller finds them worth showing."""

    def __init__(self, target: logging.Logger | None) -> None:
        self.target = target
        self.waiting: list[str] = []

    def flush(self) -> None:
        while self.target and self.waiting:
            self.target.debug(self.waiting.pop(0))


class PythonParser:
    def __init__(self, name: str | None, log: logging.Logger | None) -> None:
        self.name, self.log = name, _Notes(log)
        self.references: set[str] = set()
        self.execs: set[str] = set()
        self.contains: dict[str, set[str]] = {}
        self.extra: str | None = None

    def parse_python(
        self,
        node: str | None,
        lineno: int | str = 0,
        filename: str = "<string>",
        fixedhash: str | None = None,
        func: Any = None,
    ) -> None:
        found = scan(node or "", self.name, filename, int(lineno))
        self.references.update(found["references"], getattr(func, "bb_vardeps", ()))
        self.references.difference_update(getattr(func, "bb_vardepsexclude", ()))
        self.execs.update(found["execs"])
        for variable, items in found["contains"].items():
            self.contains.setdefault(variable, set()).update(items)
        self.log.waiting += found["notes"]
        if fixedhash:
            self.extra = bbhash("\n" * int(lineno) + (node or ""))


class ShellParser:
    def __init__(self, name: str | None, log: logging.Logger | None) -> None:
        self.name, self.log = name, _Notes(log)
        self.execs: set[str] = set()

    def parse_shell(self, value: str) -> set[str]:
        """The commands that the text runs and does not define."""
        self.execs = set(bb._engine.call("shell.scan", value))
        return self.execs


def bbhash(s: str) -> str:
    from hashlib import sha256

    return sha256(s.encode()).hexdigest()
