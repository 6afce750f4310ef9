from __future__ import annotations

from collections.abc import Callable
from typing import Any

from bb.fetch2._caller import request
from bb.fetch2._schemes import NpmShrinkWrap  # noqa: F401


def foreach_dependencies(shrinkwrap: Any, callback: Callable[..., Any] | None = None, dev: bool = False) -> None:
    """Calls `callback(name, entry, folder)` for each package that a parsed shrinkwrap file installs."""
    for package in request(None, "npmPackages", shrinkwrap, bool(dev)):
        if callback:
            callback(*package)
