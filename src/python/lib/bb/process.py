"""Running commands."""

from __future__ import annotations

import codecs
import logging
import os
import select
import signal
import subprocess
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

logger = logging.getLogger("BitBake.Process")

_READ_BYTES = 1 << 20
_EXIT_POLL_MILLISECONDS = 50


class CmdError(RuntimeError):
    """A command could not be run."""

    def __init__(self, command: str | Sequence[str], msg: object = None) -> None:
        self.command, self.msg = command, msg

    def __str__(self) -> str:
        line = self.command if isinstance(self.command, str) else subprocess.list2cmdline(self.command)
        return f"Execution of '{line}' failed" + (f": {self.msg}" if self.msg else "")


class NotFoundError(CmdError):
    def __str__(self) -> str:
        return f"{super().__str__()}: command not found"


class ExecutionError(CmdError):
    """A command ended with a status other than 0."""

    def __init__(
        self, command: str | Sequence[str], exitcode: int, stdout: str | None = None, stderr: str | None = None
    ) -> None:
        super().__init__(command)
        self.exitcode, self.stdout, self.stderr = exitcode, stdout, stderr
        self.extra_message: str | None = None

    def __str__(self) -> str:
        output = (self.stderr or "") + (self.stdout or "")
        details = f":\n{output}" if output else ""
        return f"{super().__str__()} with exit code {self.exitcode}{details}{self.extra_message or ''}"


def subprocess_setup() -> None:
    """A `preexec_fn` that undoes Python's ignoring of SIGPIPE."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)


class Popen(subprocess.Popen):
    """`subprocess.Popen` with pipes by default.

    It has no `preexec_fn`: `restore_signals` resets SIGPIPE already, and a fork that runs Python copies the datastore.
    """

    defaults: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{**self.defaults, **kwargs})


class _Output:
    """Copies one of a command's streams to a log as it comes, and keeps the text."""

    def __init__(self, log: Any) -> None:
        self._log = log
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self.pieces: list[str] = []

    def take(self, data: bytes, final: bool = False) -> None:
        if text := self._decoder.decode(data, final):
            self.pieces.append(text)
            self._log.write(text)
            self._log.flush()


def _pump(child: Popen, input: bytes, readers: dict[int, Callable[[bytes], object]]) -> None:
    """Serves a command's pipes until it ends. A daemon that it leaves behind may keep them open for longer."""
    poller = select.poll()
    for fd in readers:
        os.set_blocking(fd, False)
        poller.register(fd, select.POLLIN)

    def feed(pipe: Any, rest: memoryview) -> memoryview:
        try:
            rest = rest[os.write(pipe.fileno(), rest[: select.PIPE_BUF]) :]
        except BrokenPipeError:
            rest = rest[:0]
        if not rest:
            poller.unregister(pipe)
            pipe.close()
        return rest

    unsent = memoryview(input)
    stdin = child.stdin.fileno() if child.stdin else None
    if stdin is not None:
        poller.register(stdin, select.POLLOUT)

    with ExitStack() as cleanup:
        patience = _EXIT_POLL_MILLISECONDS
        # Where the kernel has pidfds, the command's end wakes the loop at once.
        with suppress(OSError, AttributeError):
            pidfd = os.pidfd_open(child.pid)
            cleanup.callback(os.close, pidfd)
            poller.register(pidfd, select.POLLIN)
            patience = None
        running = True
        while running:
            running = child.poll() is None
            for fd, _ in poller.poll(patience if running else 0):
                if fd == stdin:
                    unsent = feed(child.stdin, unsent)
                elif fd in readers:
                    with suppress(BlockingIOError):
                        if data := os.read(fd, _READ_BYTES):
                            readers[fd](data)
                        else:
                            poller.unregister(fd)


def _communicate_logged(child: Popen, input: bytes, log: Any, extrafiles: Sequence[Any]) -> list[str]:
    outputs = [_Output(log), _Output(log)]
    readers = {file.fileno(): handler for file, handler in extrafiles}
    with ExitStack() as cleanup:
        cleanup.callback(log.flush)
        if child.stdin:
            cleanup.enter_context(child.stdin)
        for pipe, output in zip((child.stdout, child.stderr), outputs):
            if pipe:
                readers[cleanup.enter_context(pipe).fileno()] = output.take
                cleanup.callback(partial(output.take, b"", final=True))
        _pump(child, input, readers)
    return ["".join(output.pieces) for output in outputs]


def run(
    cmd: str | Sequence[str],
    input: bytes | None = None,
    log: Any = None,
    extrafiles: Sequence[tuple[Any, Callable[[bytes], object]]] | None = None,
    **options: Any,
) -> tuple[Any, Any]:
    """Runs a command, through the shell if it is text, and returns its output and its error output.

    With `log`, both are also written there as they come, and what arrives on each of `extrafiles` goes to its function.
    """
    options.setdefault("shell", isinstance(cmd, str))
    try:
        child = Popen(cmd, **options)
    except FileNotFoundError:
        raise NotFoundError(cmd) from None
    except OSError as error:
        raise CmdError(cmd, error) from None
    if log:
        out, err = _communicate_logged(child, input or b"", log, extrafiles or ())
    else:
        out, err = (
            data.decode(errors="replace") if isinstance(data, bytes) else data for data in child.communicate(input)
        )
    if child.returncode:
        # What is in the log is not repeated in the error.
        raise ExecutionError(cmd, child.returncode, *(() if log else (out, err)))
    return out, err
