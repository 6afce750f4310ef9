"""The functions and classes of an `addpylib` module, which task hashes depend on as they do on variables."""

from __future__ import annotations

import ast
import hashlib
import linecache
import sys
from collections.abc import Mapping
from types import FunctionType
from typing import Any

from ._python import Findings, Visitor, parse

_Definition = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def public_callables(module_name: str) -> dict[str, Any]:
    module = sys.modules[module_name]
    members = ((name, getattr(module, name)) for name in dir(module) if not name.startswith("_"))
    return {name: member for name, member in members if callable(member)}


def is_defined_in(member: Any, path: str) -> bool:
    """As in BitBake, a function that another module's decorator wraps belongs to that module."""
    if isinstance(member, type):
        return getattr(sys.modules.get(member.__module__), "__file__", None) == path
    function = getattr(member, "__func__", member)
    return isinstance(function, FunctionType) and function.__code__.co_filename == path


class _Source:
    """A module's text, cut into definitions exactly where `inspect.getsourcelines` cuts it, but in one pass."""

    def __init__(self, path: str) -> None:
        linecache.checkcache(path)
        self.path, self.lines = path, linecache.getlines(path)
        self.definitions = [node for node in ast.parse("".join(self.lines), path).body if isinstance(node, _Definition)]
        self.starts = {self._start(node): node for node in self.definitions}

    @staticmethod
    def _start(node: Any) -> int:
        return (node.decorator_list or [node])[0].lineno

    def _end(self, node: Any) -> int:
        """Comments after the last statement belong to it while they are indented as far as the body."""
        end = node.end_lineno
        first = node.body[0]
        if self.lines[first.lineno - 1][: first.col_offset].strip():
            return end
        for number, line in enumerate(self.lines[end:], end + 1):
            text = line.lstrip()
            if text[:1] not in ("", "#"):
                break
            if text and len(line) - len(text) >= first.col_offset:
                end = number
        return end

    def _top_level(self, member: Any) -> ast.AST | None:
        if hasattr(member, "__wrapped__"):
            return None
        if isinstance(member, FunctionType):
            return self.starts.get(member.__code__.co_firstlineno)
        namesakes = [node for node in self.definitions if node.name == member.__qualname__]
        return namesakes[0] if len(namesakes) == 1 else None

    def find(self, member: Any) -> tuple[ast.AST, int, str] | None:
        """A definition's tree, first line and text. A class that a call made, such as a named tuple, has none."""
        if node := self._top_level(member):
            start = self._start(node)
            return node, start, "".join(self.lines[start - 1 : self._end(node)])
        import inspect

        try:
            lines, start = inspect.getsourcelines(member)
        except (OSError, TypeError):
            return None
        text = "".join(lines)
        return parse(text, self.path, start - 1), start, text


def describe(
    path: str, members: Mapping[str, Any], namespace: str, visitors: dict[str, Visitor], annotated: bool
) -> dict[str, dict[str, Any]]:
    """Scans a module's members. Each one's `visitorcode` joins `visitors`, and so applies to those that follow."""
    source, described = _Source(path), {}
    for short, member in members.items():
        found = source.find(member) if is_defined_in(member, path) else None
        if found is None:
            continue
        name, (tree, start, text) = f"{namespace}.{short}", found
        findings = Findings(name, visitors)
        findings.collect(tree)
        findings.execs = {f"{namespace}.{called}" if called in members else called for called in findings.execs}
        if annotated:
            findings.references.update(getattr(member, "bb_vardeps", ()))
            findings.references.difference_update(getattr(member, "bb_vardepsexclude", ()))
            if visitor := getattr(member, "visitorcode", None):
                visitors[name] = visitor
        # BitBake hashes the text after as many newlines as its line number, so moving a function changes its value.
        described[name] = {**findings.as_json(), "value": hashlib.sha256(("\n" * start + text).encode()).hexdigest()}
    return described
