"""How layers reach the PR service."""

from __future__ import annotations

from typing import Any

from .client import PRClient


def connect(host: str, port: int) -> PRClient:
    if not port:
        raise ConnectionError(f"No PR service runs for {host}:0; only a command that builds starts one")
    return PRClient(f"{host.strip()}:{port}")


def ping(host: str, port: int) -> Any:
    with connect(host, port) as client:
        return client.ping()
