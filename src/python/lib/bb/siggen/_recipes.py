"""What a signature handler knows of the recipes: the `dataCaches` of its methods."""

from __future__ import annotations

from typing import Any


class RecipeCache:
    """The variants of one multiconfig. Each table is keyed by variant id, but for the last two."""

    def __init__(self) -> None:
        self.pkg_fn: dict[str, str] = {}
        self.pkg_pepvpr: dict[str, tuple[str, str, str]] = {}
        self.fn_provides: dict[str, list[str]] = {}
        self.hashfn: dict[str, str] = {}
        self.inherits: dict[str, list[str]] = {}
        self.deps: dict[str, list[str]] = {}
        self.rundeps: dict[str, dict[str, list[str]]] = {}
        self.runrecs: dict[str, dict[str, list[str]]] = {}
        self.stamp: dict[str, str] = {}
        self.stampclean: dict[str, str] = {}
        self.stamp_extrainfo: dict[str, dict[str, str]] = {}
        self.task_deps: dict[str, dict[str, Any]] = {}
        # By task id.
        self.basetaskhash: dict[str, str] = {}
        self.checksums: dict[str, list[tuple[str, str]]] = {}


def multiconfig_of(name: str) -> str:
    """The multiconfig of a task id or a variant id."""
    return name.split(":", 2)[1] if name.startswith("mc:") else ""
