"""Task ids, `[mc:NAME:]FILE:do_task`, and the events of the run queue, which itself is in src/run."""

from __future__ import annotations

import copy
import importlib
from typing import Any

from bb.event import Event


def __getattr__(name: str) -> Any:
    """The base classes of schedulers are loaded only for a layer that brings its own."""
    if not name.startswith("RunQueueScheduler"):
        raise AttributeError(f"module 'bb.runqueue' has no attribute '{name}'")
    return getattr(importlib.import_module("bb._worker.schedulers"), name)


def split_mc(n: str) -> tuple[str, str]:
    parts = n.split(":", 2)
    return (parts[1], parts[2]) if len(parts) == 3 and parts[0] == "mc" else ("", n)


def fn_from_tid(tid: str) -> str:
    return tid.rpartition(":")[0]


def taskname_from_tid(tid: str) -> str:
    return tid.rpartition(":")[2]


def mc_from_tid(tid: str) -> str:
    return split_mc(tid)[0]


def split_tid(tid: str) -> tuple[str, str, str]:
    mc, rest = split_mc(tid)
    fn, _, taskname = rest.rpartition(":")
    return mc, fn, taskname


def split_tid_mcfn(tid: str) -> tuple[str, str, str, str]:
    return (*split_tid(tid), fn_from_tid(tid))


def build_tid(mc: str, fn: str, taskname: str) -> str:
    return f"mc:{mc}:{fn}:{taskname}" if mc else f"{fn}:{taskname}"


class RunQueueStats:
    def __init__(self, total: int, setscene_total: int) -> None:
        self.total = total
        self.completed = self.skipped = self.failed = self.active = 0
        self.setscene_total = setscene_total
        self.setscene_active = self.setscene_covered = self.setscene_notcovered = 0

    def copy(self) -> RunQueueStats:
        return copy.copy(self)


class TaskFailure(Exception):
    """Its arguments are the ids of the tasks that failed."""

    def __init__(self, x: list[str]) -> None:
        super().__init__(*x)


def _stats(counts: dict[str, int]) -> RunQueueStats:
    stats = RunQueueStats(0, 0)
    vars(stats).update(counts)
    return stats


class runQueueExitWait(Event):
    def __init__(self, remain: int) -> None:
        super().__init__()
        self.remain = remain
        self.message = f"Waiting for {remain} active tasks to finish"


class runQueueEvent(Event):
    """Only the engine makes these. `details` are the attributes that the subclass declares."""

    _suffix = ""

    def __init__(self, task: str, taskhash: str, stats: dict[str, int], details: dict[str, Any]) -> None:
        super().__init__()
        self.taskid = task
        self.taskstring = task + self._suffix
        self.taskfile, _, self.taskname = self.taskstring.rpartition(":")
        self.taskhash = taskhash
        self.stats = _stats(stats)
        vars(self).update(details)


class runQueueTaskStarted(runQueueEvent):
    noexec: bool


class runQueueTaskCompleted(runQueueEvent):
    pass


class runQueueTaskSkipped(runQueueEvent):
    reason: str


class runQueueTaskFailed(runQueueEvent):
    exitcode: int | str
    fakeroot_log: str | None


class sceneQueueEvent(runQueueEvent):
    _suffix = "_setscene"


class sceneQueueTaskStarted(sceneQueueEvent):
    noexec = False


class sceneQueueTaskCompleted(sceneQueueEvent):
    pass


class sceneQueueTaskFailed(sceneQueueEvent):
    exitcode: int


class sceneQueueComplete(sceneQueueEvent):
    def __init__(self, stats: dict[str, int]) -> None:
        Event.__init__(self)
        self.stats = _stats(stats)


class taskUniHashUpdate(Event):
    """Fired in a task whose output turns out to equal that of an earlier one."""

    def __init__(self, task: str, unihash: str) -> None:
        super().__init__()
        self.taskid = task
        self.unihash = unihash


class PSIEvent(Event):
    def __init__(self, pressure_state: list[bool], pressure_values: list[float | None]) -> None:
        super().__init__()
        self.pressure_state = tuple(pressure_state)
        self.pressure_values = tuple(pressure_values)
