"""Copying and moving single files with their owner, mode and times."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ._python import logger


def rename(src: str, dst: str) -> None:
    """`os.rename`, which also works between file systems."""
    try:
        os.rename(src, dst)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        import shutil

        shutil.move(src, dst)


def _set_times(path: str, source: os.stat_result, mtime: float | None) -> float:
    # Whole seconds, as BitBake leaves them: they end up in packages.
    times = (mtime, mtime) if mtime else (source[stat.ST_ATIME], source[stat.ST_MTIME])
    os.utime(path, times)
    return times[1]


def _set_owner_and_mode(path: str, source: os.stat_result) -> None:
    # In this order, because a change of owner clears the set-id bits.
    os.lchown(path, source.st_uid, source.st_gid)
    os.chmod(path, stat.S_IMODE(source.st_mode))


def _copy_link(src: str, dest: str) -> None:
    target = os.readlink(src)
    with suppress(FileNotFoundError):
        os.unlink(dest)
    os.symlink(target, dest)


def _copy_content(src: str, dest: str) -> None:
    """Gives `dest` a new inode, so that its other hard links keep their content."""
    import shutil

    draft = f"{dest}#new"
    try:
        shutil.copyfile(src, draft)
        os.rename(draft, dest)
    except OSError:
        with suppress(OSError):
            os.unlink(draft)
        raise


def _run_tool(tool: str, src: str, dest: str) -> None:
    import subprocess

    result = subprocess.run([tool, "-f", "--", src, dest], capture_output=True, text=True, check=False)
    if result.returncode:
        raise OSError(result.stderr.strip())


@contextmanager
def _readable(path: str, source: os.stat_result) -> Iterator[None]:
    if os.access(path, os.R_OK):
        yield
        return
    os.chmod(path, source.st_mode | stat.S_IRUSR)
    try:
        yield
    finally:
        os.chmod(path, source.st_mode)
        _set_times(path, source, None)


def copyfile(src: str, dest: str, newmtime: float | None = None, sstat: os.stat_result | None = None) -> Any:
    """Returns the copy's time, or its `lstat` if it is a symlink. On failure, warns and returns False."""
    try:
        source = sstat or os.lstat(src)
        if stat.S_ISLNK(source.st_mode):
            _copy_link(src, dest)
            os.lchown(dest, source.st_uid, source.st_gid)
            return os.lstat(dest)
        if stat.S_ISREG(source.st_mode):
            with _readable(src, source):
                _copy_content(src, dest)
        else:
            if os.path.islink(dest):
                os.unlink(dest)
            _run_tool("/bin/cp", src, dest)
        _set_owner_and_mode(dest, source)
        return _set_times(dest, source, newmtime)
    except OSError as error:
        logger.warning("copyfile: cannot copy %s to %s: %s", src, dest, error)
        return False


def _move_across(src: str, dest: str, source: os.stat_result) -> None:
    if stat.S_ISREG(source.st_mode):
        _copy_content(src, dest)
        _set_owner_and_mode(dest, source)
        os.unlink(src)
    else:
        _run_tool("/bin/mv", src, dest)


def movefile(src: str, dest: str, newmtime: float | None = None, sstat: os.stat_result | None = None) -> Any:
    """Moves a file to a path, or into a folder. Returns as `copyfile` does, but None on failure."""
    try:
        source = sstat or os.lstat(src)
        if stat.S_ISLNK(source.st_mode):
            _copy_link(src, dest)
            os.unlink(src)
            return os.lstat(dest)
        if os.path.islink(dest):
            os.unlink(dest)
        elif os.path.isdir(dest):
            dest = os.path.join(dest, os.path.basename(src))
        try:
            os.rename(src, dest)
        except OSError as error:
            if error.errno != errno.EXDEV:
                raise
            _move_across(src, dest, source)
        return _set_times(dest, source, newmtime)
    except OSError as error:
        logger.warning("movefile: cannot move %s to %s: %s", src, dest, error)
        return None


def break_hardlinks(src: str, sstat: os.stat_result | None = None) -> Any:
    """Gives a file an inode of its own, so that it can be changed in place. Returns something false on failure."""
    try:
        source = sstat or os.lstat(src)
    except OSError as error:
        logger.warning("break_hardlinks: cannot read %s: %s", src, error)
        return False
    return source.st_nlink == 1 or copyfile(src, src, sstat=source)
