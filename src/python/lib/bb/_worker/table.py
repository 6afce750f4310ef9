"""The build's tasks, from which each task's BB_TASKDEPDATA is cut. See src/run/table.ts for the format."""

from __future__ import annotations

from typing import Any

import bb


class TaskTable:
    def __init__(self, table: dict[str, Any]) -> None:
        self._variants = table["variants"]
        self._tasks = table["tasks"]
        self._ids = [f"{self._variants[variant]['id']}:{name}" for variant, name, *_ in self._tasks]
        self._hashes: dict[int, tuple[str, str]] = {}

    def set_hashes(self, rows: list[list[Any]]) -> None:
        self._hashes.update((index, (taskhash, unihash)) for index, taskhash, unihash in rows)

    def hashes(self, index: int) -> tuple[str, str]:
        return self._hashes[index]

    def dependency_data(self, index: int, setscene: bool) -> dict[str, Any]:
        """The task and all that it waits for within its multiconfig."""
        ids = self._ids
        found: dict[str, Any] = {}
        pending, seen = [index], {index}
        for at in pending:
            variant_index, name, depends, setscene_depends, hash_depends = self._tasks[at]
            variant = self._variants[variant_index]
            edges = setscene_depends if setscene else depends
            found[ids[at]] = bb.TaskData(
                variant["pn"],
                name,
                variant["fn"],
                {ids[edge] for edge in edges},
                variant["provides"],
                *self._hashes[at],
                variant["hashFilename"],
                {ids[edge] for edge in hash_depends},
            )
            fresh = [edge for edge in edges if edge not in seen]
            seen.update(fresh)
            pending += fresh
        return found
