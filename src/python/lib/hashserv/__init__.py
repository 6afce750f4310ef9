"""The client of the hash equivalence service. The server is the command `bitbake-hashserv`."""

from __future__ import annotations

import re
from typing import Any

from .client import Client

UNIHASH_REGEX = re.compile(r"[0-9a-f]{64}")


def is_valid_unihash(value: object) -> bool:
    return isinstance(value, str) and bool(UNIHASH_REGEX.fullmatch(value))


def create_client(addr: str, username: str | None = None, password: str | None = None) -> Client:
    """`addr` is `unix://PATH`, `HOST:PORT`, `ws://…` or `wss://…`."""
    return Client(addr, username, password)


def __getattr__(name: str) -> Any:
    raise AttributeError(f"bunbake does not provide hashserv.{name}; it has create_client and bitbake-hashserv")
