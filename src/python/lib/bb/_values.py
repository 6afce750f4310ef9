"""How values other than text are stored in the core: as a kind and a text. See wasm/atom.ts."""

from __future__ import annotations

import copy
import marshal
from typing import Any

LIST, LITERAL, OBJECT, TASKS, FROZEN = 2, 3, 4, 5, 7

# The lists that the engine itself reads and extends.
_ENGINE_LISTS = frozenset(("deps", "__BBTASKS", "__BBHANDLERS", "__BBANONFUNCS", "__inherit_cache"))
_TASK_FLAGS = "mcdepends depends rdepends deptask rdeptask recrdeptask recideptask nostamp fakeroot noexec umask"
_BOOLEANS = {"True": True, "False": False}

# Every other object stays here, and the core holds its place.
objects: list[Any] = []
# How many there were when the parse of the present recipe, and of its present variant, began.
scopes: list[int] = []
# The objects that replayed functions set, and the copies of them that the present variant has read.
_frozen: list[bytes] = []
thawed: dict[str, Any] = {}


def freeze(value: tuple[int, str]) -> tuple[int, str] | None:
    """None for anything but plain data."""
    try:
        data = marshal.dumps(objects[int(value[1])])
    except ValueError:
        return None
    # `marshal` takes any buffer for bytes.
    if marshal.loads(data) != objects[int(value[1])]:
        return None
    if data not in _frozen:
        _frozen.append(data)
    return FROZEN, str(_frozen.index(data))


def encode(name: str | None, value: Any) -> Any:
    """`name` is that of the variable or flag that gets the value."""
    if value is None or isinstance(value, str):
        return value
    if type(value) in (int, bool):
        return LITERAL, str(value)
    if name in _ENGINE_LISTS and isinstance(value, (list, tuple)):
        return LIST, "".join(f"{item}\0" for item in value)
    objects.append(value)
    return OBJECT, str(len(objects) - 1)


def decode(value: Any) -> Any:
    """As in BitBake, changing what is read does not change what is stored."""
    if value is None or isinstance(value, str):
        return value
    kind, text = value
    if kind == LITERAL:
        return _BOOLEANS[text] if text in _BOOLEANS else int(text)
    if kind == OBJECT:
        return copy.copy(objects[int(text)])
    if kind == FROZEN:
        if text not in thawed:
            thawed[text] = marshal.loads(_frozen[int(text)])
        return copy.copy(thawed[text])
    items = text.split("\0")[:-1]
    return items if kind == LIST else _task_table(items)


def _task_table(rows: list[str]) -> dict[str, Any]:
    table: dict[str, Any] = {"tasks": [], "parents": {}}
    if rows:
        table.update({flag: {} for flag in _TASK_FLAGS.split()})
    for task, flag, value in zip(rows[::3], rows[1::3], rows[2::3]):
        if flag == "task":
            table["parents"][task] = []
        elif flag == "deps":
            table["parents"][task].append(value)
        else:
            table[flag][task] = value
    table["tasks"] += table["parents"]
    return table
