"""`d.varhistory`: where a datastore's variables were set. The engine keeps the record."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from bb import _engine


class VariableHistory:
    def __init__(self, dataroot: Any, decode: Callable[[Any], Any]) -> None:
        self.dataroot, self._decode = dataroot, decode

    def variable(self, var: str) -> list[dict[str, Any]]:
        changes = _engine.call("history.changes", self.dataroot.handle, var)
        return [{**change, "detail": self._decode(change["detail"])} for change in changes]

    def emit(self, var: str, oval: Any, val: Any, o: Any, d: Any) -> None:
        o.write(_engine.call("history.text", d.handle, var, str(oval)))

    def get_variable_files(self, var: str) -> list[str]:
        return [change["file"] for change in self.variable(var)]

    def get_variable_lines(self, var: str, f: str) -> list[int]:
        return self.get_variable_refs(var).get(f, [])

    def get_variable_refs(self, var: str) -> dict[str, list[int]]:
        lines: dict[str, list[int]] = {}
        for change in self.variable(var):
            lines.setdefault(change["file"], []).append(change["line"])
        return lines

    def get_variable_items_files(self, var: str) -> dict[str, str]:
        """For each word of the value, the file that first brought it."""
        d = self.dataroot
        present = set((d.getVar(var) or "").split())
        changes = [change for change in self.variable(var) if "flag" not in change and change["op"] != ":remove"]
        files: dict[str, str] = {}
        for index, change in enumerate(changes):
            if index == 0 or change["op"] != "set?":
                words = d.expand(str(change["detail"])).split()
                files.update({word: change["file"] for word in words if word in present and word not in files})
        return files

    def del_var_history(self, var: str, f: str | None = None, line: int | None = None) -> None:
        _engine.call("history.forget", self.dataroot.handle, var, f, line)


class IncludeHistory:
    def __init__(self, handle: int) -> None:
        self._handle = handle

    def emit(self, o: Any) -> None:
        o.write(_engine.call("history.inclusions", self._handle))
