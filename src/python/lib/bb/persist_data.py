"""Tables of text that outlast a build, in the database that BitBake 2.8 uses for them."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator, MutableMapping
from contextlib import closing
from typing import Any

import bb

_BUSY_SECONDS = 600


class SQLTable(MutableMapping[str, str]):
    """A table as a mapping. Each operation has a connection of its own, so a table survives a fork."""

    def __init__(self, cachefile: str, table: str) -> None:
        self.cachefile, self.table = cachefile, table
        self._name = '"' + table.replace('"', '""') + '"'
        self._run(f"CREATE TABLE IF NOT EXISTS {self._name} (key TEXT PRIMARY KEY NOT NULL, value TEXT)")

    def _run(self, statement: str, *values: str) -> list[Any]:
        with closing(sqlite3.connect(self.cachefile, timeout=_BUSY_SECONDS, isolation_level=None)) as database:
            database.execute("PRAGMA synchronous = OFF")
            return database.execute(statement, values).fetchall()

    def __enter__(self) -> SQLTable:
        return self

    def __exit__(self, *excinfo: object) -> None:
        return None

    def __getitem__(self, key: str) -> str:
        for (value,) in self._run(f"SELECT value FROM {self._name} WHERE key = ?", key):
            return value
        raise KeyError(key)

    def __setitem__(self, key: str, value: str) -> None:
        if not isinstance(key, str) or not isinstance(value, str):
            raise TypeError(f"The keys and values of {self.table} must be text")
        self._run(f"INSERT OR REPLACE INTO {self._name} (key, value) VALUES (?, ?)", key, value)

    def __delitem__(self, key: str) -> None:
        if key not in self:
            raise KeyError(key)
        self._run(f"DELETE FROM {self._name} WHERE key = ?", key)

    def __iter__(self) -> Iterator[str]:
        return (key for (key,) in self._run(f"SELECT key FROM {self._name}"))

    def __len__(self) -> int:
        return self._run(f"SELECT count(*) FROM {self._name}")[0][0]

    def clear(self) -> None:
        self._run(f"DELETE FROM {self._name}")

    def has_key(self, key: str) -> bool:
        return key in self

    def iteritems(self) -> Iterator[tuple[str, str]]:
        return iter(self._run(f"SELECT key, value FROM {self._name}"))

    def itervalues(self) -> Iterator[str]:
        return (value for _, value in self.iteritems())

    def items(self) -> Any:
        return list(self.iteritems())

    def values(self) -> Any:
        return list(self.itervalues())

    def get_by_pattern(self, pattern: str) -> Iterator[str]:
        """The values of the keys that match a pattern of SQL's `LIKE`."""
        return (value for (value,) in self._run(f"SELECT value FROM {self._name} WHERE key LIKE ?", pattern))


def persist(domain: str, d: Any) -> SQLTable:
    folder = d.getVar("PERSISTENT_DIR") or d.getVar("CACHE")
    if not folder:
        bb.fatal(f"Set PERSISTENT_DIR or CACHE to say where the table {domain} is kept")
    bb.utils.mkdirhier(folder)
    return SQLTable(os.path.join(folder, "bb_persist_data.sqlite3"), domain)
