"""Finds the variables that Python code reads and the functions that it calls, as task hashes count them."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Mapping
from typing import Any

import bb

# A library function's `visitorcode`: given a call's name and arguments, it returns (contains, execs, opaque argument).
Visitor = Callable[[str, list[ast.expr]], tuple[dict[str, set[str]], set[str], Any]]

_VARIABLE_READERS = (".getVar", ".appendVar", ".prependVar", "oe.utils.conditional")
_FLAG_READERS = (".getVarFlag", ".appendVarFlag", ".prependVarFlag")
_TESTS_OF_ALL = ("bb.utils.contains", "base_contains")
_TESTS_OF_ANY = ("bb.utils.contains_any", "bb.utils.filter")
_RUNNERS = ("bb.build.exec_func", "bb.build.exec_task")
_REFERENCE = re.compile(r"\$\{([-\w+./~:]+)\}", re.ASCII)
_LEAVES = frozenset({ast.Name, ast.Constant, ast.Load, ast.Store, str, int, type(None)})


def parse(code: str, filename: str, lineno: int = 0) -> ast.AST:
    """Parses a module, an expression, or the indented body of a function that starts after line `lineno`."""
    margin = code[: len(code) - len(code.lstrip(" \t\n"))]
    indented = margin.endswith((" ", "\t"))
    try:
        return ast.parse(f"if 1:\n{code}" if indented else code, filename)
    except SyntaxError as error:
        error.lineno = (error.lineno or 1) + lineno - indented
        raise


def _dotted_name(node: ast.expr) -> str | None:
    tail = ""
    while type(node) is ast.Attribute:
        tail, node = f".{node.attr}{tail}", node.value
    return node.id + tail if type(node) is ast.Name else None


def _text(node: ast.expr | None) -> str | None:
    return node.value if type(node) is ast.Constant and isinstance(node.value, str) else None


class Findings:
    """What the code of the variable or function `name` depends on."""

    def __init__(self, name: str | None, visitors: Mapping[str, Visitor]) -> None:
        self.name, self._visitors = name, visitors
        self.references: set[str] = set()
        self.execs: set[str] = set()
        self.contains: dict[str, set[str]] = {}
        self.notes: list[str] = []

    def collect(self, tree: ast.AST) -> None:
        # Breadth first: a visitor's findings replace earlier ones, so hashes depend on the order.
        queue: list[Any] = [tree]
        for node in queue:
            if type(node) is ast.Call and (name := _dotted_name(node.func)):
                self._call(name, node.args)
            for field in node._fields:
                child = getattr(node, field)
                if type(child) is list:
                    queue += [item for item in child if type(item) not in _LEAVES]
                elif type(child) not in _LEAVES and isinstance(child, ast.AST):
                    queue.append(child)

    def as_json(self) -> dict[str, Any]:
        contains = {variable: sorted(items) for variable, items in self.contains.items()}
        return {"references": sorted(self.references), "execs": sorted(self.execs), "contains": contains}

    def _call(self, name: str, args: list[ast.expr]) -> None:
        if visitor := self._visitors.get(name):
            contains, execs, opaque = visitor(name, args)
            self.contains.update(contains)
            self.execs |= execs
            if opaque:
                self._note(name, opaque)
        elif not args:
            self.execs.add(name)
        elif name.endswith(_VARIABLE_READERS + _FLAG_READERS) or name in _TESTS_OF_ALL or name in _TESTS_OF_ANY:
            self._read(name, args[0], args[1] if len(args) > 1 else None)
        elif name.endswith(".expand"):
            self._expand(_text(args[0]) or "")
        elif name not in _RUNNERS:
            self.execs.add(name)
        elif (function := _text(args[0])) is not None:
            self.execs.add(function)
        else:
            self._note(name, args[0])

    def _read(self, name: str, first: ast.expr, second: ast.expr | None) -> None:
        variable, words = _text(first), _text(second)
        if variable is None:
            self._note(name, first)
        elif name.endswith(_FLAG_READERS):
            if isinstance(second, ast.Constant):
                self.references.add(f"{variable}[{second.value}]")
            elif second:
                self._note(name, second)
        elif words is None or name.endswith(_VARIABLE_READERS):
            self.references.add(variable)
        else:
            self.contains.setdefault(variable, set()).update([words] if name in _TESTS_OF_ALL else words.split())

    def _expand(self, text: str) -> None:
        if "${@" not in text:
            self.references.update(_REFERENCE.findall(text))
            return
        # BitBake runs the inline Python against an empty datastore, and counts what its result refers to as well.
        found = bb.data.init().expandWithRefs(text, self.name)
        self.references.update(found.references)
        self.execs.update(found.execs)
        for variable, items in found.contains.items():
            self.contains.setdefault(variable, set()).update(items)

    def _note(self, function: str, argument: ast.expr) -> None:
        source = ast.unparse(argument)
        self.notes.append(
            f"while parsing {self.name}, in call of {function}, argument '{source}' is not a string literal"
        )
