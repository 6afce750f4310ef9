"""POSIX access control lists, read from the extended attributes in which Linux keeps them.

Such an attribute is a 32-bit version and then, for each entry, a 16-bit tag, a 16-bit mode and a 32-bit id.
"""

from __future__ import annotations

import errno
import grp
import os
import pwd
import stat
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from .xattr import getxattr

ACL_TYPE_ACCESS, ACL_TYPE_DEFAULT = 0x8000, 0x4000
ACL_UNDEFINED_TAG, ACL_USER_OBJ, ACL_USER, ACL_GROUP_OBJ, ACL_GROUP, ACL_MASK, ACL_OTHER = 0, 1, 2, 4, 8, 16, 32
ACL_READ, ACL_WRITE, ACL_EXECUTE = 4, 2, 1

_ATTRIBUTES = {ACL_TYPE_ACCESS: "system.posix_acl_access", ACL_TYPE_DEFAULT: "system.posix_acl_default"}
_KINDS = {
    **dict.fromkeys((ACL_USER_OBJ, ACL_USER), "user"),
    **dict.fromkeys((ACL_GROUP_OBJ, ACL_GROUP), "group"),
    ACL_MASK: "mask",
    ACL_OTHER: "other",
}
_NAMES = {ACL_USER: pwd.getpwuid, ACL_GROUP: grp.getgrgid}


class Entry(NamedTuple):
    tag: int
    qualifier: Any
    mode: int

    def __str__(self) -> str:
        who = _NAMES[self.tag](self.qualifier)[0] if self.tag in _NAMES else ""
        return f"{_KINDS.get(self.tag, '')}:{who}:{stat.filemode(self.mode)[-3:]}"


class ACL:
    def __init__(self, entries: list[Entry]) -> None:
        self._entries = entries

    def entries(self) -> Iterator[Entry]:
        return iter(self._entries)

    @classmethod
    def from_path(cls, path: str, typ: int) -> ACL:
        """A file without a list has the three entries that its mode stands for, and no defaults."""
        if isinstance(stored := getxattr(path, _ATTRIBUTES[typ]), bytes):
            fields = struct.iter_unpack("<HHI", stored[4:])
            return cls([Entry(tag, who if tag in _NAMES else None, mode) for tag, mode, who in fields])
        mode = os.stat(path).st_mode
        if typ == ACL_TYPE_ACCESS:
            shifts = {ACL_USER_OBJ: 6, ACL_GROUP_OBJ: 3, ACL_OTHER: 0}
            return cls([Entry(tag, None, mode >> shift & 7) for tag, shift in shifts.items()])
        if not stat.S_ISDIR(mode):
            raise OSError(errno.EACCES, "Only a folder has a default access control list", str(path))
        return cls([])
