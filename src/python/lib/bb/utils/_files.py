"""Finding, making and removing files and folders."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bb


def which(path: str | None, item: str, direction: int = 0, history: bool = False, executable: bool = False) -> Any:
    """Looks for `item` in a list of folders like PATH, from the end if `direction` is set.

    Returns the absolute path, or "". With `history`, returns that and the list of the paths that were tried.
    """
    found, tried = "", []
    for folder in (path or "").split(":")[:: 1 if direction == 0 else -1]:
        candidate = os.path.join(folder, item)
        tried.append(candidate)
        if (os.path.isfile(candidate) and os.access(candidate, os.X_OK)) if executable else os.path.exists(candidate):
            # An absolute path keeps its spelling, because it may end up in a hash.
            found = candidate if os.path.isabs(candidate) else os.path.abspath(candidate)
            break
    return (found, tried) if history else found


def mkdirhier(directory: str | os.PathLike[str]) -> None:
    """`mkdir -p`."""
    if "${" in str(directory):
        bb.fatal(f"Directory name {directory} contains unexpanded bitbake variable, so it is not created")
    if os.path.isdir(directory):
        return
    try:
        os.makedirs(directory, exist_ok=True)
    except FileExistsError:
        # NFS may remember that the folder was absent after another host made it. Listing the parent refreshes that.
        os.listdir(os.path.dirname(os.path.abspath(directory)))
        if not os.path.isdir(directory):
            raise


def _check_unsafe_delete_path(path: str) -> bool:
    """Whether a path is the root or a home folder, which is what a variable that is empty by mistake leaves."""
    full = os.path.abspath(path)
    home = os.environ.get("HOME")
    return full in ("/", "//", "/home") or os.path.dirname(full) == "/home" or bool(home and full == home.rstrip("/"))


def remove(path: str | None, recurse: bool = False, ionice: bool = False) -> None:
    """`rm -f`, or `rm -rf`, of all that a glob matches."""
    import glob

    matches = glob.glob(os.fspath(path)) if path else []
    if not recurse:
        for match in matches:
            with suppress(FileNotFoundError):
                os.unlink(match)
    elif matches:
        import subprocess

        for match in filter(_check_unsafe_delete_path, matches):
            raise Exception(f'bb.utils.remove: refusing to delete the dangerous path "{match}"')
        subprocess.check_call([*(["ionice", "-c", "3"] if ionice else []), "rm", "-rf", "--", *matches])


def prunedir(topdir: str, ionice: bool = False) -> None:
    """Removes a folder and all that is in it."""
    if _check_unsafe_delete_path(topdir):
        raise Exception(f'bb.utils.prunedir: refusing to delete the dangerous path "{topdir}"')
    remove(topdir, True, ionice)


def to_filemode(input: int | str) -> int:
    """A mode from a number or from octal text."""
    return input if isinstance(input, int) else int(input, 8)


@contextmanager
def umask(new_mask: int) -> Iterator[None]:
    """Sets the umask for the length of a `with` block."""
    before = os.umask(new_mask)
    try:
        yield
    finally:
        os.umask(before)


def mkstemp(
    suffix: str | None = None, prefix: str | None = None, dir: str | None = None, text: bool = False
) -> tuple[int, str]:
    """`tempfile.mkstemp` with a name that is random enough for a folder that many hosts share."""
    import tempfile

    return tempfile.mkstemp(suffix, (prefix or tempfile.gettempprefix()) + os.urandom(10).hex(), dir, text)


def path_is_descendant(descendant: str, ancestor: str) -> bool:
    """Whether a path is, or lies under, a folder, by whatever link or mount either is named. The root never counts."""
    wanted = os.stat(ancestor)
    path = os.path.abspath(descendant)
    while path.strip("/"):
        if os.path.samestat(os.stat(path), wanted):
            return True
        path = os.path.dirname(path)
    return False


def is_path_on_nfs(path: str) -> bool:
    """Whether a path is on NFS, or would be once it is made."""
    while os.path.isabs(path) and not os.path.exists(path):
        path = os.path.dirname(path)
    kind, _ = bb.process.run(["stat", "-f", "-c", "%T", "--", path])
    return kind.strip() == "nfs"
