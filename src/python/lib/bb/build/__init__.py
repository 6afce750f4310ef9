"""Declaring tasks, and running tasks and functions."""

from __future__ import annotations

import importlib
from typing import Any

from bb.build._declare import addtask, deltask, listtasks, preceedtask, tasksbetween
from bb.build._events import (
    TaskBase,
    TaskFailed,
    TaskFailedSilent,
    TaskInvalid,
    TaskProgress,
    TaskStarted,
    TaskSucceeded,
)

__all__ = [
    "TaskBase",
    "TaskFailed",
    "TaskFailedSilent",
    "TaskInvalid",
    "TaskProgress",
    "TaskStarted",
    "TaskSucceeded",
    "addtask",
    "deltask",
    "listtasks",
    "preceedtask",
    "tasksbetween",
]

# Both are set by `bitbake -v`.
verboseShellLogging = False
verboseStdoutLogging = False
# The `path` and `slots` of BUNBAKE_JOBSERVER.
jobserver: dict[str, Any] | None = None

# Parsing needs only the names above, so the rest is loaded when it is first used.
_HOMES = {
    "exec_func": "_function",
    "exec_func_python": "_function",
    "exec_func_shell": "_shell",
    "shell_trap_code": "_script",
    "create_progress_handler": "_shell",
    "StdoutNoopContextManager": "_shell",
    "exec_task": "_task",
    "_task_data": "_task",
    "clean_stamp": "_stamps",
    "clean_stamp_mcfn": "_stamps",
    "make_stamp": "_stamps",
    "make_stamp_mcfn": "_stamps",
    "write_taint": "_stamps",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bb.build' has no attribute '{name}'")
    value = globals()[name] = getattr(importlib.import_module(f"bb.build.{_HOMES[name]}"), name)
    return value
