"""The base classes of a layer's own scheduler (BB_SCHEDULERS), and the view of the run queue that it is given.

The engine keeps the limits on threads, stamps and pressure. A scheduler only chooses among the tasks that may start.
"""

from __future__ import annotations

import importlib
from collections import defaultdict
from types import SimpleNamespace
from typing import Any

import bb
import bb.runqueue
from bb.data_smart import DataSmart


class RunQueueScheduler:
    name = "basic"
    _order = "basic"

    def __init__(self, runqueue: Any, rqdata: Any) -> None:
        self.rq = runqueue
        self.rqdata = rqdata
        self.numTasks = len(rqdata.runtaskentries)
        self.prio_map: list[str] = list(rqdata.orders[self._order])
        self.rev_prio_map: dict[str, int] | None = None
        self.buildable: set[str] = set()

    def next_buildable_task(self) -> str | None:
        ranks = self.rev_prio_map = self.rev_prio_map or {tid: rank for rank, tid in enumerate(self.prio_map)}
        return min(self.buildable, key=lambda tid: ranks.get(tid, len(ranks)), default=None)

    def next(self) -> str | None:
        return self.next_buildable_task()

    def newbuildable(self, task: str) -> None:
        self.buildable.add(task)

    def removebuildable(self, task: str) -> None:
        self.buildable.discard(task)

    def describe_task(self, taskid: str) -> str:
        return f"ID {taskid} pri {self.rev_prio_map[taskid]}" if self.rev_prio_map else f"ID {taskid}"

    def dump_prio(self, comment: str) -> None:
        bb.debug(3, "\n".join([comment, *map(self.describe_task, self.prio_map)]))


class RunQueueSchedulerSpeed(RunQueueScheduler):
    name = _order = "speed"


class RunQueueSchedulerCompletion(RunQueueSchedulerSpeed):
    name = _order = "completion"


def _classes(paths: list[str]) -> dict[str, Any]:
    found = {}
    for path in paths:
        module, _, name = path.rpartition(".")
        if not module:
            bb.note(f"Ignoring scheduler '{path}' from BB_SCHEDULERS: not an import")
            continue
        try:
            scheduler = getattr(importlib.import_module(module), name)
            found[scheduler.name] = scheduler
        except (ImportError, AttributeError) as error:
            bb.fatal(f"Unable to import scheduler '{name}' from '{module}': {error}")
    return found


def names(paths: list[str]) -> list[str]:
    return list(_classes(paths))


def create(handle: int, paths: list[str], name: str, threads: int, tasks: list[Any], orders: dict[str, Any]) -> None:
    """The scheduler lives in the configuration, where `choose` finds it."""
    d = DataSmart.of(handle)
    entries, caches = {}, defaultdict(lambda: SimpleNamespace(pkg_fn={}))
    for tid, pn, depends, revdeps, weight, taskhash, unihash in tasks:
        mc, _, task, mcfn = bb.runqueue.split_tid_mcfn(tid)
        caches[mc].pkg_fn[mcfn] = pn
        entries[tid] = SimpleNamespace(
            task=task, depends=set(depends), revdeps=set(revdeps), weight=weight, hash=taskhash, unihash=unihash
        )
    rqdata = SimpleNamespace(runtaskentries=entries, dataCaches=dict(caches), orders=orders)
    rq = SimpleNamespace(cfgData=d, rqdata=rqdata, number_tasks=threads, can_start_task=lambda: True)
    rq.runq_buildable, rq.runq_running, rq.runq_complete = set(), set(), set()
    rq.stats = bb.runqueue.RunQueueStats(len(entries), 0)
    d.setVar("__scheduler", _classes([path for path in paths if "." in path])[name](rq, rqdata))


def choose(handle: int, startable: list[str], running: list[str], completed: list[str]) -> str | None:
    """`completed` has the tasks that have completed since the last call."""
    scheduler = DataSmart.of(handle).getVar("__scheduler", False)
    rq = scheduler.rq
    rq.runq_complete.update(completed)
    rq.runq_running.update(completed, running)
    rq.stats.active, rq.stats.completed = len(running), len(rq.runq_complete)
    for tid in startable:
        if tid not in rq.runq_buildable:
            rq.runq_buildable.add(tid)
            scheduler.newbuildable(tid)
    scheduler.buildable = set(startable)
    return scheduler.next()
