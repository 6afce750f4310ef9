"""Keeps hold of every process that descends from the zygote, so that none outlives a build that is stopped."""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import time
from collections.abc import Iterator
from typing import NamedTuple

_PR_SET_CHILD_SUBREAPER = 36
_GRACE_SECONDS = 2.0


def adopt_orphans() -> None:
    """Daemons that tasks start, such as pseudo's server, then stay among our descendants."""
    ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))


class Process(NamedTuple):
    pid: int
    parent: int
    session: int
    resident_pages: int


def live_processes() -> Iterator[Process]:
    for entry in filter(str.isdecimal, os.listdir("/proc")):
        with contextlib.suppress(OSError, IndexError), open(f"/proc/{entry}/stat", "rb", buffering=0) as stat:
            fields = stat.read(4096).rpartition(b")")[2].split()
            if fields[0] != b"Z":
                yield Process(int(entry), int(fields[1]), int(fields[3]), int(fields[21]))


def descendants() -> list[int]:
    children: dict[int, list[int]] = {}
    for process in live_processes():
        children.setdefault(process.parent, []).append(process.pid)
    found = [os.getpid()]
    for pid in found:
        found += children.pop(pid, ())
    return found[1:]


def end_descendants() -> None:
    """Asks once, which lets pseudo save its database, and then insists."""
    asked: set[int] = set()
    began = time.monotonic()
    while (alive := descendants()) and (waited := time.monotonic() - began) < 2 * _GRACE_SECONDS:
        for pid in alive:
            with contextlib.suppress(OSError):
                if waited > _GRACE_SECONDS:
                    os.kill(pid, signal.SIGKILL)
                elif pid not in asked:
                    os.kill(pid, signal.SIGTERM)
        asked.update(alive)
        time.sleep(0.02)
