"""Which layers a build has, and which of them a file belongs to."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from typing import Any

from ._edit import edit_metadata, write_lines
from ._environment import approved_variables


def get_collection_res(d: Any) -> dict[str, str]:
    """Each collection's `BBFILE_PATTERN`."""
    return {name: d.getVar(f"BBFILE_PATTERN_{name}") or "" for name in (d.getVar("BBFILE_COLLECTIONS") or "").split()}


def get_file_layer(filename: str, d: Any, collection_res: dict[str, str] | None = None) -> str | None:
    """The collection that a file belongs to. Of nested layers, the one whose `BBFILES` entry finds the file has it."""
    from fnmatch import fnmatchcase

    patterns = collection_res or get_collection_res(d)
    globs = (d.getVar("BBFILES_PRIORITIZED") or "").split()
    subject = next((glob for glob in globs if fnmatchcase(filename, glob)), filename)
    matching = [name for name, pattern in patterns.items() if pattern and re.match(pattern, subject)]
    return max(matching, key=lambda name: len(patterns[name]), default=None)


def _paths(given: str | list[str] | None) -> list[str]:
    return [path.removesuffix("/") for path in (given if isinstance(given, list) else [given] if given else [])]


def _canonical(path: str) -> str:
    path = path.removesuffix("/")
    return os.path.expanduser(path) if "HOME" in approved_variables() else path


def _assignments(lines: list[str]) -> list[tuple[str, str]]:
    found: list[tuple[str, str]] = []

    def note(_name: str, value: str, operator: str, _lines: list[str]) -> tuple[str, None, int, bool]:
        found.append((operator, value))
        return value, None, 0, False

    edit_metadata(lines, ["BBLAYERS"], note)
    return found


def edit_bblayers_conf(
    bblayers_conf: str,
    add: str | list[str] | None,
    remove: str | list[str] | None,
    edit_cb: Callable[[str, str], str] | None = None,
) -> tuple[list[str], list[str]]:
    """Adds layers to `BBLAYERS`, removes those that match globs, and passes each through `edit_cb(path, canonical)`.

    Returns the layers that were there already, and the globs that matched nothing.
    """
    from fnmatch import fnmatch

    with open(bblayers_conf) as file:
        lines = file.readlines()
    assignments = _assignments(lines)
    if not assignments:
        raise Exception(f"Unable to find BBLAYERS in {bblayers_conf}")
    present: set[str] = set()
    for operator, value in assignments:
        present = (set() if operator == "=" else present) | set(map(_canonical, value.split()))

    unwanted = _paths(remove)
    unmatched = dict.fromkeys(unwanted)
    present -= set(map(_canonical, unwanted))
    already = [path for path in _paths(add) if _canonical(path) in present]
    pending = [path for path in _paths(add) if path not in already]
    # A file that has a `+=` line for each layer gets more such lines.
    line_each = sum(operator == "+=" for operator, _ in assignments) > 1

    def change(_name: str, value: str, operator: str, _lines: list[str]) -> tuple[Any, None, int, bool]:
        layers = _paths(value.split())
        changed = False
        for glob in unwanted:
            if hit := next((path for path in layers if fnmatch(_canonical(path), _canonical(glob))), None):
                layers.remove(hit)
                unmatched.pop(glob, None)
                changed = True
        while pending and not line_each:
            if (path := pending.pop(0)) not in layers:
                layers.append(path)
                changed = True
        edited = [edit_cb(path, _canonical(path)) for path in layers] if edit_cb else layers
        if not changed and edited == layers:
            return value, None, 2, False
        return None if operator == "+=" and not edited else edited, None, 2, False

    updated, lines = edit_metadata(lines, ["BBLAYERS"], change)
    if pending and lines and not lines[-1].endswith("\n"):
        lines.append("\n")
    if updated or pending:
        write_lines(bblayers_conf, lines + [f'BBLAYERS += "{path}"\n' for path in pending])
    return already, list(unmatched)
