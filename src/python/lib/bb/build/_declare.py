"""The tasks of one recipe and their order."""

from __future__ import annotations

from typing import Any

import bb
from bb import _engine


def addtask(task: str, before: str | None, after: str | None, d: Any) -> None:
    _engine.call("addtask", d.handle, task, before, after)


def deltask(task: str, d: Any) -> None:
    _engine.call("deltask", d.handle, task)


def listtasks(d: Any) -> tuple[str, ...]:
    return tuple(d.getVar("__BBTASKS", False) or ())


def preceedtask(task: str, with_recrdeptasks: bool, d: Any) -> set[str]:
    """The tasks that come directly before `task`, optionally with those that its [recrdeptask] names."""
    if task not in listtasks(d):
        return set()
    recursive = (d.getVarFlag(task, "recrdeptask") or "").split() if with_recrdeptasks else []
    return {*(d.getVarFlag(task, "deps") or ()), *recursive}


def tasksbetween(task_start: str, task_end: str, d: Any) -> list[str]:
    """The tasks on any path from `task_start` to `task_end`, both included, in the order they are first met."""
    followers: dict[str, list[str]] = {}
    for name in _engine.call("store.flagged", d.handle, "task"):
        if d.getVarFlag(name, "task", False):
            for parent in d.getVarFlag(name, "deps", False) or ():
                if parent != name:
                    followers.setdefault(parent, []).append(name)

    leads_to_end: dict[str, bool] = {}

    def explore(path: list[str]) -> bool:
        *earlier, here = path
        if here in earlier:
            bb.fatal(f"Circular task dependencies as {here} depends on itself via the chain {' -> '.join(earlier)}")
        if here not in leads_to_end:
            leads_to_end[here] = here == task_end
            if here != task_end:
                outcomes = [explore([*path, follower]) for follower in followers.get(here, ())]
                leads_to_end[here] = any(outcomes)
        return leads_to_end[here]

    explore([task_start])
    return [name for name, leads in leads_to_end.items() if leads]
