"""Runs a shell function, and turns its output and its messages on the log FIFO into logs and progress."""

from __future__ import annotations

import builtins
import contextlib
import os
import sys
from collections.abc import Iterator
from typing import IO, Any

import bb
import bb.build
import bb.process
import bb.progress
import bb.utils
from bb.build._script import metadata_backtrace, write_script


def exec_func_shell(func: str, d: Any, runfile: str, cwd: str | None = None) -> None:
    write_script(func, d, runfile, cwd)
    wrapper = d.getVar("FAKEROOT") if d.getVarFlag(func, "fakeroot", False) else None
    command = [wrapper, runfile] if wrapper else runfile

    output: Any = StdoutNoopContextManager(echo=bb.build.verboseStdoutLogging)
    if progress := d.getVarFlag(func, "progress"):
        output = create_progress_handler(func, progress, output, d)

    bb.debug(2, f"Executing shell function {func}")
    with _fifo(os.path.join(d.getVar("T"), f"fifo.{os.getpid()}")) as fifo, open(os.devnull, "r+") as nothing, output:
        try:
            bb.process.run(command, shell=False, stdin=nothing, log=output, extrafiles=[(fifo, _Messages().feed)])
        except bb.process.ExecutionError as failure:
            failure.extra_message = metadata_backtrace(failure.stdout or "", runfile)
            raise
    bb.debug(2, f"Shell function {func} finished")


def create_progress_handler(func: str, progress: str, logfile: Any, d: Any) -> Any:
    """`progress` is `percent`, `percent:REGEX`, `outof:REGEX` or `custom:CLASS[:ARGUMENT]`."""
    kind, has_detail, detail = progress.partition(":")
    if kind == "percent":
        return bb.progress.BasicProgressHandler(d, outfile=logfile, **({"regex": detail} if has_detail else {}))
    if kind == "outof" and has_detail:
        return bb.progress.OutOfProgressHandler(d, regex=detail, outfile=logfile)
    if kind == "custom" and detail:
        name, _, argument = detail.partition(":")
        if handler := _look_up(name):
            return handler(d, outfile=logfile, otherargs=argument or None)
        bb.warn(f'{func}: unknown custom progress handler in task progress varflag value "{name}", ignoring')
    else:
        bb.warn(f'{func}: invalid task progress varflag value "{progress}", ignoring')
    return logfile


def _look_up(dotted: str) -> Any:
    first, *rest = dotted.split(".")
    found = bb.utils.get_context().get(first) or getattr(builtins, first, None)
    for name in rest:
        found = getattr(found, name, None)
    return found


class StdoutNoopContextManager:
    """Standard output, which in a task is its log. Leaving the `with` does not close it."""

    def __init__(self, echo: bool = False) -> None:
        self.name = getattr(sys.stdout, "name", "<mem>")
        # Inside a Python function, `bitbake -v` has replaced sys.stdout and does the echoing itself.
        self._echo = echo and sys.stdout is sys.__stdout__

    def __enter__(self) -> StdoutNoopContextManager:
        return self

    def __exit__(self, *_: object) -> None:
        self.flush()

    def write(self, text: str) -> None:
        if self._echo:
            # As a message, it reaches the log too.
            bb.plain(text.removesuffix("\n"))
        else:
            sys.stdout.write(text)

    def flush(self) -> None:
        sys.stdout.flush()


class _Messages:
    """What logging.bbclass writes to the FIFO: a command, a space and its text, ended by a zero byte."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> None:
        *messages, self._unfinished = (self._unfinished + data).split(b"\0")
        for message in messages:
            command, _, text = message.decode(errors="replace").partition(" ")
            level, _, detail = text.partition(" ")
            if command in ("bbplain", "bbnote", "bbverbnote", "bbwarn", "bberror"):
                getattr(bb, command[2:])(text)
            elif command in ("bbfatal", "bbfatal_log"):
                # The script exits by itself.
                bb.error(text, forcelog=command == "bbfatal_log")
            elif command == "bbdebug" and level.isdecimal():
                bb.debug(int(level), detail)
            else:
                bb.warn(f"Unrecognised command '{command}' on FIFO")


@contextlib.contextmanager
def _fifo(path: str) -> Iterator[IO[bytes]]:
    with contextlib.suppress(FileNotFoundError):
        os.unlink(path)
    os.mkfifo(path)
    try:
        # Open for writing too, so that neither opening blocks nor a writer's leaving reads as the end.
        with open(path, "r+b", buffering=0) as fifo:
            yield fifo
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(path)
