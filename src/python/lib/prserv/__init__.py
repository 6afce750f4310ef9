"""The client of the PR service. The server is the command `bitbake-prserv`."""

from __future__ import annotations

from typing import Any

from .client import PRClient


def create_client(addr: str) -> PRClient:
    return PRClient(addr)


def __getattr__(name: str) -> Any:
    raise AttributeError(f"bunbake does not provide prserv.{name}; it has create_client and bitbake-prserv")
