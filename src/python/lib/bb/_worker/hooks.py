"""What the scheduler asks of the layers' Python. Unlike the rest of this package, it runs beside the main process."""

from __future__ import annotations

from typing import Any

import bb.event
import bb.utils
from bb.data_smart import DataSmart


def check_hashes(handle: int, function: str, sq_data: dict[str, Any], present: int, summary: bool) -> list[str]:
    """Calls BB_HASHCHECK_FUNCTION, which returns the tasks whose output can be restored."""
    check = bb.utils.better_eval(function, {})
    return list(check(sq_data, DataSmart.of(handle), siginfo=False, currentcount=present, summary=summary))


def is_unneeded(handle: int, function: str, task: str, involved: dict[str, list[str]], unneeded: list[str]) -> bool:
    """Calls BB_SETSCENE_DEPVALID. `unneeded` has the tasks found to be so since the last call."""
    d = DataSmart.of(handle)
    known = d.getVar("__setscene_unneeded", False)
    if known is None:
        d.setVar("__setscene_unneeded", known := set())
    known.update(unneeded)
    return bool(bb.utils.better_eval(function, {})(task, involved, known, d))


def fire_disk_usage(handle: int, usage: dict[str, list[int]]) -> None:
    samples = {device: bb.event.DiskUsageSample(*sizes) for device, sizes in usage.items()}
    bb.event.fire(bb.event.MonitorDiskEvent(samples), DataSmart.of(handle))
