"""A `Tinfoil`'s hold on the script's engine. src/tinfoil/operations.ts is the other end."""

from __future__ import annotations

import atexit
import logging
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bb._commands
import bb.event
from bb import _engine
from bb.data_smart import DataSmart

from ._mailbox import Mailbox


class TinfoilCommandFailed(Exception):
    __module__ = "bb.tinfoil"


def write(descriptor: int, text: str) -> None:
    stream = sys.stdout if descriptor == 1 else sys.stderr
    stream.write(text)
    stream.flush()


def terminal_size() -> tuple[int, int]:
    columns, rows = shutil.get_terminal_size()
    return columns, rows


def _put_commands_on_path() -> None:
    """Layers look for `bitbake` on PATH, which a script that found this library by itself may not have."""
    folder = os.path.normpath(os.path.dirname(bb._commands.program()[0]))
    entries = os.environ.get("PATH", os.defpath).split(":")
    if folder not in map(os.path.realpath, entries):
        os.environ["PATH"] = ":".join([folder, *entries])


class Link:
    def __init__(self, options: dict[str, Any], tracking: bool, is_announced: bool) -> None:
        if isinstance(bb.event.worker_fire, Mailbox):
            raise TinfoilCommandFailed("another Tinfoil is open in this process; shut that one down first")
        _put_commands_on_path()
        start = {"cwd": os.getcwd(), "environment": dict(os.environ), "commandLine": sys.argv, "tracking": tracking}
        self.mailbox = Mailbox()
        self._configuration: DataSmart | None = None
        self._owner, self._onward = os.getpid(), bb.event.worker_fire
        _engine.call("tinfoil.load")
        bb.event.worker_fire = self.mailbox
        atexit.register(self.close)
        try:
            self._engine_id: int = _engine.call("tinfoil.open", start, options, is_announced)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        atexit.unregister(self.close)
        bb.event.worker_fire = self._onward
        bb.event.set_class_handlers(bb.event.clean_class_handlers())
        if os.getpid() == self._owner:
            _engine.call("tinfoil.close")

    def ask(self, query: str, *args: Any) -> Any:
        with self._passing_interrupts_on():
            return _engine.call("tinfoil.ask", query, args)

    def configuration(self) -> DataSmart:
        if self._configuration is None:
            self._configuration = DataSmart.of(self.ask("configuration"))
        return self._configuration

    def invalidate(self) -> None:
        self._configuration = None
        self.ask("invalidate")

    def work(self, job: str, args: tuple[Any, ...], shown: bool, quiet: int) -> Any:
        mask = self.mailbox.mask if self.mailbox.callback or not shown else []
        manner = {"shown": shown, "quiet": quiet, "isTerminal": sys.stdout.isatty(), "mask": mask}
        # The level that the script has set is for its own messages. Those of the layers' handlers are the job's.
        level = bb.logger.level
        if shown:
            bb.logger.setLevel(logging.WARNING if quiet and job == "parse" else logging.INFO)
        try:
            with self._passing_interrupts_on():
                return _engine.call("tinfoil.work", job, args, manner)
        finally:
            bb.logger.setLevel(level)

    @contextmanager
    def _passing_interrupts_on(self) -> Iterator[None]:
        """Ctrl-C does not reach the engine by itself, and an exception here would leave its answer unread."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        earlier = signal.signal(signal.SIGINT, lambda number, _frame: os.kill(self._engine_id, number))
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, earlier)
