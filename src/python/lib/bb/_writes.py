"""Which files this Python may have changed. The engine looks at the disk while the configuration is parsed."""

from __future__ import annotations

import os
import re
import sys
from typing import Any

_WIDE_CALLS = "exec fork forkpty link mkdir posix_spawn remove rename rmdir symlink system truncate"
_CHANGES = frozenset(f"os.{name}" for name in _WIDE_CALLS.split())
# Any other program may write anywhere. Layers ask git for their revision in every command.
_ONLY_READS = re.compile(r"(/bin/sh -c )?git (rev-parse|describe)( [-\w]+)*")


class _Watch:
    def __init__(self) -> None:
        # The files opened for writing. None after anything with a wider effect.
        self.paths: list[Any] | None = []

    def __call__(self, event: str, args: tuple[Any, ...]) -> None:
        if self.paths is None:
            return
        if event == "open":
            if args[2] & (os.O_ACCMODE | os.O_CREAT) and not isinstance(args[0], int):
                self.paths = [*self.paths, args[0]] if os.path.isabs(args[0]) else None
        elif event in _CHANGES or (
            event == "subprocess.Popen" and not _ONLY_READS.fullmatch(" ".join(map(str, args[1])))
        ):
            self.paths = None


_watch = _Watch()


def watch() -> None:
    sys.addaudithook(_watch)


def changed_inodes() -> list[int] | None:
    """Those of the written files and of their folders, or None if any may have changed. This ends the watch."""
    paths, _watch.paths = _watch.paths, None
    if paths is None:
        return None
    files = [os.path.realpath(path) for path in paths]
    return [os.stat(path).st_ino for path in (*files, *map(os.path.dirname, files)) if os.path.exists(path)]
