"""Questions about the value of a variable. Parsing asks them thousands of times."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import bb

_BOOLEANS = {"y": True, "yes": True, "1": True, "true": True, "n": False, "no": False, "0": False, "false": False}


def _words(items: str | Iterable[str]) -> set[str]:
    return set(items.split() if isinstance(items, str) else items)


def contains(variable: str, checkvalues: str | Iterable[str], truevalue: Any, falsevalue: Any, d: Any) -> Any:
    """`truevalue` if the variable has all of the words. An empty variable gives `falsevalue` even for no words."""
    value = d.getVar(variable)
    return truevalue if value and _words(checkvalues).issubset(value.split()) else falsevalue


def contains_any(variable: str, checkvalues: str | Iterable[str], truevalue: Any, falsevalue: Any, d: Any) -> Any:
    """`truevalue` if the variable has one of the words."""
    value = d.getVar(variable)
    return truevalue if value and not _words(checkvalues).isdisjoint(value.split()) else falsevalue


def filter_string(val: str | None, checkvalues: str | Iterable[str]) -> str:
    """The words that both have, sorted, each once."""
    return " ".join(sorted(_words(checkvalues).intersection(val.split()))) if val else ""


def filter(variable: str, checkvalues: str | Iterable[str], d: Any) -> str:
    """Those of the words that the variable has, sorted, each once."""
    return filter_string(d.getVar(variable), checkvalues)


def to_boolean(string: str | int | None, default: Any = None) -> Any:
    """Reads a yes or a no. Anything empty, the number 0 included, gives `default`."""
    if not string:
        return default
    answer = True if isinstance(string, int) else _BOOLEANS.get(string.lower())
    if answer is None:
        raise ValueError(f"Invalid value for to_boolean: {string}")
    return answer


def prune_suffix(var: str, suffixes: Iterable[str], d: Any) -> str:
    """Takes off the first of the suffixes that fits."""
    return var.removesuffix(next((suffix for suffix in suffixes if suffix and var.endswith(suffix)), ""))


def get_referenced_vars(start_expr: str, d: Any) -> list[str]:
    """The variables that an expression refers to, directly or not, the nearest first."""
    # In an empty datastore nothing expands, so each step finds only the direct references.
    blank = bb.data.init()
    found = list(blank.expandWithRefs(start_expr, None).references)
    for name in found:
        found += set(blank.expandWithRefs(d.getVar(name, False), None).references).difference(found)
    return found
