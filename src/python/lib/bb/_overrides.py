"""`d.overridedata`, which layers read to see every override that a variable has, active or not."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from bb import _engine


class OverrideData(Mapping[str, list[list[str]]]):
    """For each variable, the key and the condition of each one that can stand in for it. It cannot be changed."""

    def __init__(self, d: Any, alternatives: Callable[[str], list[str]]) -> None:
        self._d, self._alternatives = d, alternatives

    def _names(self) -> list[str]:
        return _engine.call("store.overridden", self._d.handle)

    def __getitem__(self, name: str) -> list[list[str]]:
        items = self._alternatives(name)
        if not items and not self._d.hasOverrides(name):
            raise KeyError(name)
        return [[key, condition] for key, condition in zip(items[::2], items[1::2])]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names())

    def __len__(self) -> int:
        return len(self._names())
