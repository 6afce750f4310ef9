"""A task's own view of its stamps. The signature handler names them."""

from __future__ import annotations

import contextlib
import glob
import os
from typing import Any

import bb.parse
import bb.utils


def _handler() -> Any:
    return bb.parse.siggen


def _remove_matching(mask: str | None, task: str) -> None:
    """Removes the stamps of a task and of its setscene variant, and keeps the signatures and taints beside them."""
    if not mask:
        return
    folder, name = os.path.split(mask)
    for pattern in (mask, os.path.join(folder, f".{task}_setscene".join(name.rsplit(f".{task}", 1)))):
        for path in glob.glob(pattern):
            found = os.path.basename(path)
            if not (".sigdata" in found or ".sigbasedata" in found or found.endswith(".taint")):
                with contextlib.suppress(FileNotFoundError):
                    os.unlink(path)


def clean_stamp_mcfn(task: str, mcfn: str) -> None:
    _remove_matching(_handler().stampcleanmask_mcfn(task, mcfn), task)


def clean_stamp(task: str, d: Any) -> None:
    clean_stamp_mcfn(task, d.getVar("BB_FILENAME"))


def make_stamp_mcfn(task: str, mcfn: str) -> None:
    stamp = _handler().stampfile_mcfn(task, mcfn)
    if stamp:
        bb.utils.mkdirhier(os.path.dirname(stamp))
        clean_stamp_mcfn(task, mcfn)
        open(stamp, "w").close()


def make_stamp(task: str, d: Any) -> None:
    """The stamp comes last, so that it never vouches for a task whose signature file is missing."""
    mcfn = d.getVar("BB_FILENAME")
    if others := d.getVar("STAMPCLEAN"):
        extra = d.getVarFlag(task.removesuffix("_setscene"), "stamp-extra-info") or ""
        _remove_matching(_handler().stampcleanmask(others, mcfn, task, extra), task)
    base = _handler().stampfile_base(mcfn)
    if base and not task.endswith("_setscene"):
        _handler().dump_sigtask(mcfn, task, base, True)
    make_stamp_mcfn(task, mcfn)


def write_taint(task: str, d: Any) -> None:
    _handler().invalidate_task(task, d.getVar("BB_FILENAME"))
