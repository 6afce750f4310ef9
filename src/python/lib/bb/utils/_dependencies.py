"""Dependency lists, such as `a (>= 1.0) b`."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

import bb

from ._versions import VersionStringException

_OPERATORS = ("<=", "=<", "<<", "==", "!=", ">=", "=>", ">>", "<", ">", "=")


def explode_deps(s: str) -> list[str]:
    """The names in a dependency list, without their constraints."""
    if "(" not in s:
        return s.split()
    names, bracketed = [], False
    for word in s.split():
        if bracketed or word[0] == "(":
            bracketed = word[-1] != ")"
        else:
            names.append(word)
    return names


def _split_operator(word: str) -> tuple[str, str]:
    for operator in _OPERATORS:
        if word.startswith(operator):
            return operator, word[len(operator) :]
    raise VersionStringException(f'Invalid version specification in "({word}" - invalid or missing operator')


def explode_dep_versions2(s: str, *, sort: bool = True) -> OrderedDict[str, list[str]]:
    """Maps each name in a dependency list to its constraints, such as `[">= 1.0"]`."""
    constraints: dict[str, list[str]] = {}
    name = version = ""
    operator: str | None = None
    bracketed = False
    for word in s.replace(",", "").split():
        if word[0] == "(":
            word, operator, bracketed = word[1:], None, True
        if not bracketed:
            name, version = word, ""
            constraints.setdefault(name, [])
            continue
        if word and operator is None:
            operator, word = _split_operator(word)
        bracketed = not word.endswith(")")
        # As in BitBake, each further word before the next name lengthens the version and adds one more constraint.
        if piece := word.removesuffix(")"):
            version += f" {piece}" if version and not bracketed else piece
            constraints.setdefault(name, []).append(f"{operator} {version}")
    return OrderedDict(sorted(constraints.items()) if sort else constraints)


def explode_dep_versions(s: str) -> OrderedDict[str, str | None]:
    """Maps each name in a dependency list to its first constraint, or to None."""
    first: OrderedDict[str, str | None] = OrderedDict()
    for name, constraints in explode_dep_versions2(s).items():
        if len(constraints) > 1:
            bb.warn(f"explode_dep_versions() keeps only the first of several constraints on {name} in '{s}'")
        first[name] = constraints[0] if constraints else None
    return first


def join_deps(deps: Mapping[str, Any], commasep: bool = True) -> str:
    """Writes what either `explode_dep_versions` function returns as a dependency list."""
    entries: list[str] = []
    for name in deps:
        wanted = deps[name]
        if wanted:
            entries += (f"{name} ({each})" for each in (wanted if isinstance(wanted, list) else [wanted]))
        else:
            entries.append(name)
    return (", " if commasep else " ").join(entries)
