"""Python's one way into the engine. See src/python/peer.ts for the other side."""

from __future__ import annotations

from typing import Any


def call(operation: str, *args: Any) -> Any:
    """Runs one of the engine's operations. Arguments and the result are JSON values."""
    raise NotImplementedError(f"no engine is connected to run {operation}")


def dialect() -> dict[str, Any]:
    """The entries of src/dialect for the series in use."""
    return call("dialect")
