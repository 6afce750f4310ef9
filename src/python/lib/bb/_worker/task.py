"""The life of a task's process, from the fork to the exit status."""

from __future__ import annotations

import os
import shlex
import signal
import subprocess
import sys
import traceback
from typing import Any, NamedTuple

import bb
import bb.build
import bb.data
import bb.event
import bb.parse
import bb.utils
from bb import _engine, _metadata
from bb._worker import channel
from bb._worker.notices import copy_of, notice_of
from bb._worker.table import TaskTable


class Surroundings(NamedTuple):
    """What all the tasks of a zygote share. The ids are the real ones, which pseudo hides from a task."""

    configurations: dict[str, Any]
    table: TaskTable
    log_level: int
    uid: int
    gid: int
    can_isolate: bool


def run(job: dict[str, Any], surroundings: Surroundings, pipe: int) -> int:
    _detach(pipe, surroundings.log_level, job["events"])
    try:
        if job["umask"] is not None:
            os.umask(job["umask"])
        d = _parse(job, surroundings, pipe)
        if not bb.utils.to_boolean(d.getVarFlag(job["name"], "network")):
            _engine.network_allowed = False
            if surroundings.can_isolate:
                bb.utils.disable_network(surroundings.uid, surroundings.gid)
        _export(job, d)
        try:
            return bb.build.exec_task(job["fn"], job["name"], d)
        finally:
            if job["fakeroot"]:
                _stop_fakeroot_server(d)
    except bb.BBHandledException:
        return 1
    except Exception as error:
        complain = bb.warn if job["setscene"] else bb.error
        bb.debug(1, traceback.format_exc())
        complain(f"Cannot run {job['fn']}:{job['name']}: {type(error).__name__}: {error}")
        return 1


def _end_group(*_: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.killpg(0, signal.SIGTERM)


def _detach(pipe: int, log_level: int, watched: list[str]) -> None:
    """Makes this process lead a group of its own, which ends as a whole."""

    def forward(event: Any, _d: Any) -> None:
        for notice in filter(None, (copy_of(event, watched), notice_of(event, log_level))):
            try:
                channel.send(pipe, notice)
            except BrokenPipeError:
                _end_group()

    os.setsid()
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, _end_group)
    bb.utils.signal_on_parent_exit("SIGTERM")
    bb.event.worker_pid = os.getpid()
    bb.event.worker_fire = forward


def _parse(job: dict[str, Any], surroundings: Surroundings, pipe: int) -> Any:
    name, index = job["name"], job["task"]
    configuration = surroundings.configurations[job["file"]["mc"]]
    configuration.setVar("BB_TASKDEPDATA", surroundings.table.dependency_data(index, job["setscene"]))
    if job["limitedDeps"]:
        configuration.setVar("BB_LIMITEDDEPS", "1")
    configuration.setVar("BB_CURRENTTASK", name.replace("do_", ""))

    d = _metadata.parse_variant(job["file"], job["variant"])
    taskhash, unihash = surroundings.table.hashes(index)
    d.setVar("BB_TASKHASH", taskhash)
    d.setVar("BB_UNIHASH", unihash)
    if job["setscene"]:
        d.setVarFlag(name, "quieterrors", "1")
    _adopt_signature(job["fn"], name, d, pipe)
    bb.utils.set_process_name(f"{d.getVar('PN')}:{name.replace('do_', '')}")
    return d


def _adopt_signature(fn: str, name: str, d: Any, pipe: int) -> None:
    """The handler complains of a basehash that has changed since the parse. The scheduler can find out why."""
    handler: Any = bb.parse.siggen
    tasks = (name.removesuffix("_setscene"), *bb.build.listtasks(d))
    expected = {task: handler.basehash.get(f"{fn}:{task}") for task in tasks}
    handler.setup_datacache_from_datastore(fn, d)
    changed = [task for task, old in expected.items() if old not in (None, handler.basehash.get(f"{fn}:{task}"))]
    if changed and d.getVar("BB_HASH_IGNORE_MISMATCH") != "1" and (stamp := handler.stampfile_base(fn)):
        task = changed[0]
        handler.dump_sigtask(fn, task, stamp, False)
        path = f"{stamp}.{task}.sigbasedata.{handler.basehash[f'{fn}:{task}']}"
        channel.send(pipe, {"kind": "drift", "task": task, "signature": path})


def _export(job: dict[str, Any], d: Any) -> None:
    """Leaves in the environment only what the recipe exports, FAKEROOTENV or FAKEROOTNOENV, and the [exports]."""
    exported = dict(bb.data.exported_vars(d))
    for name, value in job["environment"].items():
        d.setVar(name, value)
    for name in (*job["environment"], *(d.getVarFlag(job["name"], "exports") or "").split()):
        d.setVarFlag(name, "export", "1")
        if (value := d.getVar(name)) is not None:
            exported[name] = value
    bb.utils.empty_environment()
    os.environ.update(exported)


def _stop_fakeroot_server(d: Any) -> None:
    """Pseudo keeps its database in memory until it is told to stop. It remarks on any task that still uses it."""
    sys.stdout.flush()
    subprocess.run([*shlex.split(d.getVar("FAKEROOTCMD")), "-S"], check=True, capture_output=True)
