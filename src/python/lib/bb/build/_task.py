"""Runs a task in this process: its log, its functions, its events and its stamp."""

from __future__ import annotations

import contextlib
import datetime
import logging
import os
import sys
from collections.abc import Iterator
from typing import IO, Any

import bb
import bb.build
import bb.data
import bb.event
import bb.msg
import bb.utils
from bb.build._events import TaskFailed, TaskFailedSilent, TaskInvalid, TaskStarted, TaskSucceeded
from bb.build._function import exec_func, file_name, point_link
from bb.build._stamps import clean_stamp, make_stamp

root_logger = logging.getLogger("BitBake")
logger = logging.getLogger("BitBake.Build")


def exec_task(fn: str, task: str, d: Any, profile: bool = False) -> int:
    """Returns the task's exit status."""
    if not d.getVarFlag(task, "task", False):
        bb.event.fire(TaskInvalid(task, fn, d), d)
        logger.error("No such task: %s", task)
        return 1
    if not profile:
        return _Run(fn, task, d).execute()

    import cProfile

    with cProfile.Profile() as profiler:
        status = _Run(fn, task, d).execute()
    profiler.dump_stats(f"profile-{d.getVar('PN')}-{task}.log")
    return status


def _task_data(fn: str, task: str, d: Any) -> Any:
    """The recipe as one task sees it: with the `task-NAME` override."""
    view = d.createCopy()
    view.setVar("BB_FILENAME", fn)
    view.setVar("OVERRIDES", f"task-{task[3:].replace('_', '-')}:{d.getVar('OVERRIDES', False)}")
    bb.data.expandKeys(view)
    return view


class _Log(logging.StreamHandler):
    """Writes every message to the task's log, and notes whether the user has already been shown a cause of failure."""

    def __init__(self, stream: IO[str]) -> None:
        super().__init__(stream)
        self.setFormatter(bb.msg.BBLogFormatter("%(levelname)s: %(message)s"))
        self.explained = False

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            self.explained = not getattr(record, "forcelog", False)
        super().emit(record)


class _Run:
    def __init__(self, fn: str, task: str, d: Any) -> None:
        self.fn = fn
        self.task = task
        self.d = d
        self.log_path: str | None = None
        self.log: _Log | None = None

    def execute(self) -> int:
        try:
            self.d = d = _task_data(self.fn, self.task, self.d)
            stamped = not any(d.getVarFlag(self.task, flag, False) for flag in ("nostamp", "selfstamp"))
            _set_priority(d)
            # From here on the old output is being overwritten. Were the task killed, its old stamp would lie.
            if stamped:
                clean_stamp(self.task, d)
            with self._logging():
                self._run_functions()
            bb.event.fire(TaskSucceeded(self.task, self.fn, self.log_path, d), d)
            if stamped:
                make_stamp(self.task, d)
        except (Exception, SystemExit) as failure:
            self._fail(failure)
            return 1
        return 0

    def _run_functions(self) -> None:
        d, task = self.d, self.task
        before, after = ((d.getVarFlag(task, flag) or "").split() for flag in ("prefuncs", "postfuncs"))
        d.setVar("BB_LOGFILE", self.log_path)
        d.setVar("BB_RUNTASK", task)
        d.setVar("BB_TASK_LOGGER", root_logger)
        bb.event.fire(TaskStarted(task, self.fn, self.log_path, d.getVarFlags(task), d), d)
        for func in (*before, task, *after):
            exec_func(func, d)

    def _fail(self, failure: BaseException) -> None:
        reported = isinstance(failure, bb.BBHandledException)
        quiet = self.d.getVarFlag(self.task, "quieterrors", False) is not None
        if not reported:
            cause = f"{self.task} exited with {failure.code!r}" if isinstance(failure, SystemExit) else str(failure)
            logger.log(logging.WARNING if quiet else logging.ERROR, "%s", cause or repr(failure))
        if quiet:
            event = TaskFailedSilent(self.task, self.fn, self.log_path, self.d)
        else:
            explained = reported or bb.build.verboseStdoutLogging or bool(self.log and self.log.explained)
            event = TaskFailed(self.task, self.fn, self.log_path, self.d, explained)
        bb.event.fire(event, self.d)

    @contextlib.contextmanager
    def _logging(self) -> Iterator[None]:
        folder = self.d.getVar("T")
        if not folder:
            bb.fatal("T variable not set, unable to build")
        name = file_name(self.d, "BB_LOGFMT", "log.{task}.{pid}", task=self.task)
        path, link = os.path.join(folder, name), os.path.join(folder, f"log.{self.task}")
        bb.utils.mkdirhier(os.path.dirname(path))
        with open(os.path.join(folder, "log.task_order"), "a") as order:
            order.write(f"{datetime.datetime.now():%Y%m%d-%H%M%S.%f} {self.task} ({os.getpid()}): {name}\n")
        point_link(link, name)

        with open(path, "w", errors="backslashreplace") as stream, _standard_streams_to(stream):
            self.log_path, self.log = path, _Log(stream)
            root_logger.addHandler(self.log)
            try:
                yield
            finally:
                root_logger.removeHandler(self.log)
        if os.path.exists(path) and os.path.getsize(path) == 0:
            bb.utils.remove(path)
            bb.utils.remove(link)


@contextlib.contextmanager
def _standard_streams_to(log: IO[str]) -> Iterator[None]:
    saved = [os.dup(descriptor) for descriptor in range(3)]
    with open(os.devnull) as nothing:
        for descriptor, source in enumerate((nothing, log, log)):
            os.dup2(source.fileno(), descriptor)
    try:
        yield
    finally:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
        finally:
            for descriptor, original in enumerate(saved):
                os.dup2(original, descriptor)
                os.close(original)


def _set_priority(d: Any) -> None:
    if nice := d.getVar("BB_TASK_NICE_LEVEL"):
        try:
            os.setpriority(os.PRIO_PROCESS, 0, int(nice))
        except (ValueError, OSError) as error:
            bb.warnonce(f"Cannot apply BB_TASK_NICE_LEVEL '{nice}': {error}")
    if ionice := d.getVar("BB_TASK_IONICE_LEVEL"):
        try:
            io_class, priority = map(int, ionice.split("."))
            bb.utils.ioprio_set(os.getpid(), io_class, priority)
        except (ValueError, OSError):
            bb.warnonce(f"Invalid ionice level {ionice}")
