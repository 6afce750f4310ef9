"""What Linux knows about, and does to, this process."""

from __future__ import annotations

import fcntl
import os
from typing import Any

import bb

from ._python import logger

PR_SET_PDEATHSIG = 1
_PR_SET_NAME = 15
IOPRIO_WHO_PROCESS = 1
IOPRIO_CLASS_SHIFT = 13
_SYS_IOPRIO_SET = {"x86_64": 251, "i686": 289, "aarch64": 30, "riscv64": 30, "ppc64le": 273}
_CLONE_NEWUSER, _CLONE_NEWNET = 0x10000000, 0x40000000
_SIOCGIFFLAGS, _SIOCSIFFLAGS, _IFF_UP = 0x8913, 0x8914, 1


class PrCtlError(Exception):
    """The kernel refused a `prctl` call."""


def _libc() -> Any:
    import ctypes

    return ctypes.cdll["libc.so.6"]


def cpu_count() -> int:
    """The number of CPUs that this process may run on."""
    try:
        return len(os.sched_getaffinity(0))
    except OSError:
        return os.cpu_count() or 1


def nonblockingfd(fd: Any) -> None:
    """Makes a descriptor, or a file that has one, non-blocking."""
    os.set_blocking(fd if isinstance(fd, int) else fd.fileno(), False)


def is_local_uid(uid: int | str = "") -> bool:
    """Whether a user, by default this one, is in /etc/passwd and does not come from the network."""
    with open("/etc/passwd", errors="replace") as accounts:
        return [str(uid or os.getuid())] in (line.split(":")[2:3] for line in accounts)


def signal_on_parent_exit(signame: str) -> None:
    """Asks for a signal, such as "SIGTERM", when the parent ends."""
    import signal

    if status := _libc().prctl(PR_SET_PDEATHSIG, int(signal.Signals[signame])):
        raise PrCtlError(f"prctl failed with error code {status}")


def set_process_name(name: str) -> None:
    """Sets the name that `top` shows."""
    _libc().prctl(_PR_SET_NAME, name.encode(), 0, 0, 0)


def ioprio_set(who: int, cls: int, value: int) -> None:
    """Sets the I/O class and priority of a process."""
    machine = os.uname().machine
    if machine not in _SYS_IOPRIO_SET:
        bb.warn(f"Cannot set the I/O priority on {machine}")
    elif _libc().syscall(_SYS_IOPRIO_SET[machine], IOPRIO_WHO_PROCESS, who, cls << IOPRIO_CLASS_SHIFT | value):
        raise ValueError(f"Cannot set the I/O priority {cls}.{value} for process {who}")


def enable_loopback_networking() -> None:
    """Brings up `lo` in a new network namespace, whereupon the kernel gives it its addresses."""
    import socket
    import struct

    request = struct.Struct("16sH22x")
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as control:
        _, flags = request.unpack(fcntl.ioctl(control, _SIOCGIFFLAGS, request.pack(b"lo", 0)))
        fcntl.ioctl(control, _SIOCSIFFLAGS, request.pack(b"lo", flags | _IFF_UP))


def disable_network(uid: int | None = None, gid: int | None = None) -> None:
    """Moves this process into a namespace with no network, where the host allows that. It keeps its user and group."""
    user = os.getuid() if uid is None else uid
    group = os.getgid() if gid is None else gid
    if _libc().unshare(_CLONE_NEWUSER | _CLONE_NEWNET):
        logger.debug("The network stays on, because this host allows no user namespace")
        return
    # The kernel takes a group map from an unprivileged process only once `setgroups` is denied.
    for name, text in (("uid_map", f"{user} {user} 1"), ("setgroups", "deny"), ("gid_map", f"{group} {group} 1")):
        with open(f"/proc/self/{name}", "w") as file:
            file.write(text)
