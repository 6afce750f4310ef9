"""What layers use of BitBake's file checksum module. The engine computes the checksums that go into task hashes."""

from __future__ import annotations

import os
import re

# Splits the value of a `[file-checksums]` flag, whose paths may hold spaces.
filelist_regex = re.compile(r"(?<=:True)\s+|(?<=:False)\s+")


class FileMtimeCache:
    """Remembers the times of files, in whole seconds."""

    def __init__(self) -> None:
        self.cache: dict[str, int] = {}

    def update_mtime(self, f: str) -> int:
        self.cache[f] = mtime = int(os.stat(f).st_mtime)
        return mtime

    def cached_mtime(self, f: str) -> int:
        return self.cache[f] if f in self.cache else self.update_mtime(f)

    def cached_mtime_noerror(self, f: str) -> int:
        try:
            return self.cached_mtime(f)
        except OSError:
            return 0

    def clear(self) -> None:
        self.cache.clear()
