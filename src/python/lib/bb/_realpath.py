"""`os.path.realpath` for parse processes, which looks at each folder once, and at a missing one once in a recipe.

Layers resolve dozens of paths below the same few folders for every variant, and most of those do not exist yet.
"""

from __future__ import annotations

import os
import posixpath
import stat
from typing import Any

_original = posixpath.realpath
# For each path: what it resolves to, and whether that exists.
_resolved: dict[str, tuple[str, bool]] = {}
_missing: list[str] = []


def _resolve(path: str) -> tuple[str, bool]:
    parent, _, name = path.rpartition("/")
    folder, exists = (_resolved.get(parent) or _resolve(parent)) if parent else ("", True)
    found = f"{folder}/{name}" if name else folder
    if name and exists:
        try:
            if stat.S_ISLNK(os.lstat(found).st_mode):
                found = _original(found).rstrip("/")
        except OSError:
            exists = False
    _resolved[path] = found, exists
    if not exists:
        _missing.append(path)
    return found, exists


def realpath(filename: Any, **options: Any) -> Any:
    if options or type(filename) is not str or filename[:1] != "/" or "/." in filename:
        return _original(filename, **options)
    return (_resolved.get(filename) or _resolve(filename))[0] or "/"


def install() -> None:
    posixpath.realpath = realpath


def forget() -> None:
    for path in _missing:
        del _resolved[path]
    _missing.clear()
