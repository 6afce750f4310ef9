"""The events of a running task. Event masks match on `__module__`, so each class claims to live in bb.build."""

from __future__ import annotations

import time
from typing import Any

from bb.event import Event


class TaskBase(Event):
    __module__ = "bb.build"

    def __init__(self, t: str, fn: str, logfile: str | None, d: Any) -> None:
        super().__init__()
        self._task = self.taskname = t
        self._fn = fn
        self.logfile = logfile
        self.time = time.time()
        self._package, self._mc, self.taskfile, self.pn, self.pv = (
            d.getVar(name) for name in ("PF", "BB_CURRENT_MC", "FILE", "PN", "PV")
        )
        self._message = f"recipe {self._package}: task {t}: {self.getDisplayName()}"

    def getTask(self) -> str:
        return self._task

    def setTask(self, task: str) -> None:
        self._task = task

    task = property(getTask, setTask)

    def getDisplayName(self) -> str:
        return type(self).__name__.removeprefix("Task").removesuffix("Silent")


class TaskStarted(TaskBase):
    __module__ = "bb.build"

    def __init__(self, t: str, fn: str, logfile: str | None, taskflags: dict[str, Any], d: Any) -> None:
        super().__init__(t, fn, logfile, d)
        self.taskflags = taskflags


class TaskSucceeded(TaskBase):
    __module__ = "bb.build"


class TaskFailed(TaskBase):
    """`errprinted` says that the cause has been shown, so that the log need not be."""

    __module__ = "bb.build"

    def __init__(self, task: str, fn: str, logfile: str | None, metadata: Any, errprinted: bool = False) -> None:
        super().__init__(task, fn, logfile, metadata)
        self.errprinted = errprinted


class TaskFailedSilent(TaskBase):
    """A setscene task failed, which is no error: the real task runs instead."""

    __module__ = "bb.build"


class TaskInvalid(TaskBase):
    __module__ = "bb.build"

    def __init__(self, task: str, fn: str, metadata: Any) -> None:
        super().__init__(task, fn, None, metadata)
        self._message = f"No such task '{task}'"


class TaskProgress(Event):
    """`progress` is a percentage, or negative for a task that is alive but cannot tell. `rate` is free text."""

    __module__ = "bb.build"

    def __init__(self, progress: float, rate: str | None = None) -> None:
        super().__init__()
        self.progress = progress
        self.rate = rate
