"""What a task costs. The kernel knows only the peak of its largest process, so the sum of all is sampled."""

from __future__ import annotations

import os
import resource
import time
from collections import Counter

from bb._worker.family import live_processes

_INTERVAL_SECONDS = 1.0


class Meter:
    def __init__(self) -> None:
        # In pages, by the task's process id, which is that of its session too.
        self._peaks: dict[int, int] = {}
        self._due = 0.0

    def watch(self, pid: int) -> None:
        if not self._peaks:
            self._due = time.monotonic() + _INTERVAL_SECONDS
        self._peaks[pid] = 0

    def patience(self) -> float | None:
        """The milliseconds until the next sample."""
        return max(0.0, self._due - time.monotonic()) * 1000 if self._peaks else None

    def sample(self) -> None:
        if self.patience() != 0:
            return
        pages: Counter[int] = Counter()
        for process in live_processes():
            pages[process.session] += process.resident_pages
        self._peaks = {pid: max(peak, pages[pid]) for pid, peak in self._peaks.items()}
        self._due = time.monotonic() + _INTERVAL_SECONDS

    def finish(self, pid: int, usage: resource.struct_rusage) -> dict[str, float]:
        memory = max(self._peaks.pop(pid) * os.sysconf("SC_PAGE_SIZE"), usage.ru_maxrss * 1024)
        return {"cpu": round(usage.ru_utime + usage.ru_stime, 3), "memory": memory}
