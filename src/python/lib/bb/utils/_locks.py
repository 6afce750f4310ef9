"""Lock files, which BitBake may hold too, and bounded waits for thread locks.

A lock is a `flock` on a file that its last holder removes. Whoever gets the lock therefore checks that the file is
still the one at that path, and otherwise starts again.
"""

from __future__ import annotations

import errno
import fcntl
import os
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any, NoReturn

from ._files import mkdirhier
from ._python import logger

_NAME_MAX = 255
# What a race with another holder, here or over NFS, can cause.
_PASSING_ERRORS = (errno.EAGAIN, errno.ENOENT, errno.ESTALE, errno.ENOLCK, errno.EDEADLK, errno.EIO)

valid_signals = signal.valid_signals()
sigmask = signal.pthread_sigmask


def _refuse(path: str, reason: str | None) -> NoReturn:
    logger.error("Unable to acquire lock '%s', %s", path, reason)
    sys.exit(1)


def _try_lock(path: str, operation: int) -> IO[str] | None:
    with ExitStack() as cleanup:
        try:
            file = cleanup.enter_context(open(path, "a+"))
            fcntl.flock(file, operation)
            if os.fstat(file.fileno()).st_ino == os.stat(path).st_ino:
                cleanup.pop_all()
                return file
        except OSError as error:
            if error.errno not in _PASSING_ERRORS:
                _refuse(path, error.strerror)
    return None


def lockfile(name: str, shared: bool = False, retry: bool = True, block: bool = False) -> IO[str] | None:
    """Takes a lock and returns it for `unlockfile`.

    Without `retry` there is one attempt, which waits only with `block`, and None means that it failed.
    """
    folder, base = os.path.split(name)
    if len(base) > _NAME_MAX:
        stem, extension = os.path.splitext(base)
        base = stem[: _NAME_MAX - len(extension)] + extension
    path = os.path.join(folder, base)
    operation = (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if retry or block else fcntl.LOCK_NB)
    while True:
        mkdirhier(folder or ".")
        if not os.access(folder or ".", os.W_OK):
            _refuse(path, "directory is not writable")
        lock = _try_lock(path, operation)
        if lock or not retry:
            return lock


def unlockfile(lf: IO[str]) -> None:
    with lf:
        # The exclusive lock is to be had only if nobody shares this one, and only then may the file go.
        with suppress(OSError):
            fcntl.flock(lf, fcntl.LOCK_EX | fcntl.LOCK_NB)
            os.unlink(lf.name)
        # Closing is not enough where a forked child still has the file open.
        fcntl.flock(lf, fcntl.LOCK_UN)


@contextmanager
def fileslocked(files: Iterable[str] | None, *args: bool, **kwargs: bool) -> Iterator[None]:
    """Holds locks for the length of a `with` block. Further arguments are those of `lockfile`."""
    with ExitStack() as held:
        for name in files or ():
            if lock := lockfile(name, *args, **kwargs):
                held.callback(unlockfile, lock)
        yield


@contextmanager
def _holding(lock: Any, seconds: int) -> Iterator[bool]:
    # A signal handler that wanted the same lock would wait for ever.
    with ExitStack() as undo:
        mask = sigmask(signal.SIG_BLOCK, valid_signals)
        undo.callback(sigmask, signal.SIG_SETMASK, mask)
        if held := lock.acquire(timeout=seconds):
            undo.callback(lock.release)
        yield held


@contextmanager
def lock_timeout(lock: Any) -> Iterator[bool]:
    """Holds a thread lock. Five minutes without getting it count as a deadlock, and end the process."""
    with _holding(lock, 300) as held:
        if not held:
            print("ERROR: gave up on a lock after five minutes", file=sys.stderr, flush=True)
            os._exit(1)
        yield held


@contextmanager
def lock_timeout_nocheck(lock: Any) -> Iterator[bool]:
    """Waits ten seconds for a thread lock, and yields whether it is held."""
    with _holding(lock, 10) as held:
        yield held
