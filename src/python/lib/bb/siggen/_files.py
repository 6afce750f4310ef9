"""Reading signature files, which the engine does."""

from __future__ import annotations

import os
from collections.abc import Callable

import bb._engine

Descend = Callable[[str, str, str], list[str]]

# The callbacks of the comparisons under way, innermost last. A callback usually starts another comparison.
_callbacks: list[Descend | None] = []


def dump_sigfile(a: str) -> list[str]:
    return bb._engine.call("signature.describe", os.path.abspath(a))


def compare_sigfiles(
    a: str, b: str, recursecb: Descend | None = None, color: bool = False, collapsed: bool = False
) -> list[str]:
    """`recursecb(task, old_hash, new_hash)` may explain a dependency whose hash changed."""
    _callbacks.append(recursecb)
    try:
        return bb._engine.call("signature.compare", os.path.abspath(a), os.path.abspath(b), color, collapsed)
    finally:
        _callbacks.pop()


def descend(task: str, before: str, after: str) -> list[str]:
    callback = _callbacks[-1]
    return (callback and callback(task, before, after)) or []
