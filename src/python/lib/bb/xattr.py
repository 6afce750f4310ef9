"""Extended attributes of files."""

from __future__ import annotations

import errno
import os


def listxattr(path: str, follow: bool = True) -> list[str]:
    return os.listxattr(path, follow_symlinks=follow)


def getxattr(path: str, name: str, follow: bool = True) -> bytes | str | None:
    """None for an attribute that is absent. An empty one is text, not bytes, as in BitBake."""
    try:
        return os.getxattr(path, name, follow_symlinks=follow) or ""
    except OSError as error:
        if error.errno != errno.ENODATA:
            raise
        return None


def get_all_xattr(path: str, follow: bool = True) -> dict[str, bytes | str]:
    return {name: value for name in listxattr(path, follow) if (value := getxattr(path, name, follow)) is not None}
