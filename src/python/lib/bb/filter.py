"""The expressions that `d.setVarFilter` applies to a value, and the pure functions that they may call."""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterable
from functools import lru_cache
from types import CodeType, SimpleNamespace
from typing import Any, TypeVar

from bb.utils import explode_deps

_Function = TypeVar("_Function", bound=Callable[..., Any])

_BUILTINS = "all any bin bool chr enumerate float format hex int len map max min oct ord pow str sum"


class Namespace(SimpleNamespace):
    """A part of a dotted name. An expression cannot change it."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a filter cannot set {name}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a filter cannot delete {name}")


FILTERS: dict[str, Any] = {name: getattr(builtins, name) for name in _BUILTINS.split()}


def filter_proc(*, name: str | None = None) -> Callable[[_Function], _Function]:
    """Lets expressions call the decorated function, under its own name or a dotted one. Its results are cached."""

    def publish(function: _Function) -> _Function:
        *path, last = (name or function.__name__).split(".")
        scope = FILTERS
        for part in path:
            scope = vars(scope.setdefault(part, Namespace()))
        scope[last] = function
        _evaluate.cache_clear()
        return function

    return publish


@lru_cache(maxsize=1024)
def _compile(expression: str) -> CodeType:
    return compile(expression, "<filter>", "eval")


@lru_cache(maxsize=16384)
def _evaluate(expression: str, value: Any) -> Any:
    return eval(_compile(expression), {**FILTERS, "__builtins__": {}}, {"val": value})


def apply_filters(val: Any, expressions: Iterable[str]) -> Any:
    """Passes a value through each expression in turn, where it is called `val`."""
    for expression in expressions:
        if source := expression.strip():
            val = _evaluate(source, val)
    return val


filter_proc(name="bb.utils.explode_deps")(explode_deps)


@filter_proc()
def prefix(val: str, prefix: str) -> str:
    return " ".join([f"{prefix}{word}" for word in val.split()])


@filter_proc()
def suffix(val: str, suffix: str) -> str:
    return " ".join([f"{word}{suffix}" for word in val.split()])


@filter_proc()
def sort(val: str) -> str:
    return " ".join(sorted(val.split()))


@filter_proc()
def remove(val: str, remove: str | Iterable[str], sep: str | None = None) -> str:
    unwanted = set(remove.split(sep) if isinstance(remove, str) else remove)
    return (sep or " ").join([word for word in val.split(sep) if word not in unwanted])
