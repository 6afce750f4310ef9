"""Forks a process for each task. See src/run/zygote.ts for the other side.

Requests come on standard input and replies leave on standard output, one JSON value a line. The end of the input
means that the scheduler has died or wants the tasks stopped, and takes all of their processes down.
"""

from __future__ import annotations

import base64
import contextlib
import gc
import importlib
import json
import os
import pickle
import select
import signal
from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn

import bb
import bb.build
import bb.event
import bb.parse
import bb.utils
from bb import _engine, _metadata
from bb._worker import family, task
from bb._worker.channel import Receiver
from bb._worker.meter import Meter
from bb._worker.notices import notice_of
from bb._worker.table import TaskTable

# Loaded once here rather than in every task.
_PRELOADED = ("bb.build._task", "bb.build._shell", "bb.fetch", "bb.fetch2")


class _Child(NamedTuple):
    job: int
    pipe: Receiver


class _Stop(BaseException):
    pass


class Zygote:
    surroundings: task.Surroundings

    def __init__(self) -> None:
        self.requests, self.replies = os.dup(0), os.dup(1)
        with open(os.devnull, "r+") as nothing:
            os.dup2(nothing.fileno(), 0)
            os.dup2(nothing.fileno(), 1)
        self.unread = bytearray()
        self.children: dict[int, _Child] = {}
        self.meter = Meter()
        self.quitting = False
        self.socket: str | None = None

        # A signal wakes the loop through this pipe.
        self.alarm, self.bell = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        signal.set_wakeup_fd(self.bell, warn_on_full_buffer=False)
        for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: None)

    def serve(self) -> None:
        while not self.quitting:
            listening = {child.pipe.descriptor: child for child in self.children.values() if not child.pipe.ended}
            poller = select.poll()
            for descriptor in (self.requests, self.alarm, *listening):
                poller.register(descriptor, select.POLLIN)
            ready = {descriptor for descriptor, _ in poller.poll(self.meter.patience())}
            self.meter.sample()
            for descriptor in ready & listening.keys():
                self._relay(listening[descriptor])
            if self.alarm in ready:
                if set(os.read(self.alarm, 4096)) - {signal.SIGCHLD}:
                    raise _Stop
                self._reap()
            if self.requests in ready:
                for request in self._read_requests():
                    getattr(self, f"_on_{request['kind']}")(request)

    def clear_up(self) -> None:
        """For a build that is cut short. A scheduler that was killed has left its socket behind."""
        family.end_descendants()
        if self.socket:
            with contextlib.suppress(OSError):
                os.unlink(self.socket)
                os.rmdir(os.path.dirname(self.socket))

    def _read_requests(self) -> list[dict[str, Any]]:
        data = os.read(self.requests, 1 << 20)
        if not data:
            raise _Stop
        self.unread += data
        if b"\n" not in data:
            return []
        *lines, self.unread = self.unread.split(b"\n")
        return [json.loads(line) for line in lines]

    def _reply(self, job: int | None, notice: bytes | dict[str, Any]) -> None:
        body = notice if isinstance(notice, bytes) else json.dumps(notice).encode()
        line = memoryview(b"[%s,%s]\n" % (json.dumps(job).encode(), body))
        while line:
            try:
                line = line[os.write(self.replies, line) :]
            except BlockingIOError:
                select.select([], [self.replies], [])
            except OSError:
                raise _Stop from None

    def _relay(self, child: _Child) -> None:
        for message in child.pipe.receive():
            self._reply(child.job, message)

    def _reap(self) -> None:
        with contextlib.suppress(ChildProcessError):
            while (ended := os.wait4(-1, os.WNOHANG))[0]:
                pid, status, usage = ended
                if child := self.children.pop(pid, None):
                    self._reply(child.job, {"kind": "usage", **self.meter.finish(pid, usage)})
                    self._bury(pid, child, os.waitstatus_to_exitcode(status))

    def _bury(self, pid: int, child: _Child, status: int) -> None:
        self._relay(child)
        os.close(child.pipe.descriptor)
        if status < 0:
            # A task that was killed had no chance to end its commands.
            with contextlib.suppress(OSError):
                os.killpg(pid, signal.SIGKILL)
        self._reply(child.job, {"kind": "exited", "status": status})

    def _on_configure(self, request: dict[str, Any]) -> None:
        log_level = request["settings"]["logLevel"]

        def forward(event: Any, _d: Any) -> None:
            if notice := notice_of(event, log_level):
                self._reply(None, notice)

        bb.event.worker_fire = forward
        bb.utils.set_process_name(request["title"])
        bb.build.verboseShellLogging = bb.build.verboseStdoutLogging = request["verbose"]
        bb.build.jobserver = request["jobserver"]
        self.socket = request["socket"]
        _engine.connect(self.socket)
        configurations = _metadata.load_configuration(request["settings"])
        for d in configurations.values():
            for name, value in request["variables"].items():
                d.setVar(name, value)
        for module in _PRELOADED + (("hashserv.client",) if configurations[""].getVar("BB_HASHSERVE") else ()):
            importlib.import_module(module)
        uid = os.getuid()
        table = TaskTable(request["table"])
        self.surroundings = task.Surroundings(
            configurations, table, log_level, uid, os.getgid(), bb.utils.is_local_uid(uid)
        )

    def _on_hashes(self, request: dict[str, Any]) -> None:
        self.surroundings.table.set_hashes(request["rows"])
        handler: Any = bb.parse.siggen
        handler.set_taskdata(pickle.loads(base64.b64decode(request["state"])))
        # A child's collector would otherwise walk, and so copy, every page of the zygote.
        gc.freeze()

    def _on_quit(self, _request: dict[str, Any]) -> None:
        self.quitting = True

    def _on_run(self, job: dict[str, Any]) -> None:
        try:
            for folder in job["folders"]:
                bb.utils.mkdirhier(folder)
            reading, writing = os.pipe()
            # Pseudo decides whether it is on, and where its database is, as the process forks.
            with _environment(job["environment"]):
                pid = os.fork()
                if pid == 0:
                    self._become_task(job, reading, writing)
        except (OSError, bb.BBHandledException) as error:
            self._reply(job["job"], {"kind": "log", "level": 40, "text": f"Cannot start {job['name']}: {error}"})
            self._reply(job["job"], {"kind": "exited", "status": 1})
            return
        os.close(writing)
        self.meter.watch(pid)
        self.children[pid] = _Child(job["job"], Receiver(reading))
        self._reply(job["job"], {"kind": "spawned", "pid": pid})

    def _become_task(self, job: dict[str, Any], reading: int, writing: int) -> NoReturn:
        status = 1
        try:
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            others = [child.pipe.descriptor for child in self.children.values()]
            for descriptor in (self.requests, self.replies, self.alarm, self.bell, reading, *others):
                os.close(descriptor)
            status = task.run(job, self.surroundings, writing)
        finally:
            os._exit(status)


@contextlib.contextmanager
def _environment(additions: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in additions}
    os.environ.update(additions)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def main() -> None:
    family.adopt_orphans()
    zygote = Zygote()
    try:
        zygote.serve()
    except (_Stop, bb.BBHandledException):
        raise SystemExit(1) from None
    finally:
        if not zygote.quitting:
            zygote.clear_up()
    # Nothing here needs finalising, and the build is waiting.
    os._exit(0)
