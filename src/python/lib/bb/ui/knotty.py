"""The progress bar that `devtool upgrade` shows."""

from __future__ import annotations

import sys
from typing import Any


class BBProgress:
    def __init__(self, msg: str, maxval: int, *_args: Any, **_kwargs: Any) -> None:
        self.msg, self.maxval = msg, maxval

    def start(self, update: bool = True) -> BBProgress:
        if update:
            self.update(0)
        return self

    def update(self, value: float = 0) -> None:
        if sys.stdout.isatty():
            print(f"\r{self.msg}: {100 * value / (self.maxval or 1):3.0f}%", end="", flush=True)

    def finish(self) -> None:
        print(f"\r{self.msg}: 100%" if sys.stdout.isatty() else f"{self.msg}...done.")
