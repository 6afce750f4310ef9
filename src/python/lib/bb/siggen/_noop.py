"""The root of all signature handlers: state, stamp names, and hashes that depend on nothing."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from ._recipes import RecipeCache, multiconfig_of
from ._sigdata import sha256

# Derived handlers put their own entries in front of these tuples, and take them off again.
_TASK_DATA = "runtaskdeps taskhash unihash file_checksum_values taints basehash unitaskhashes tidtopn setscenetasks"
_TASK_HASHES = "taskhash unihash unitaskhashes tidtopn"


class SignatureGenerator:
    name = "noop"

    def __init__(self, data: Any) -> None:
        self.datacaches: dict[str, RecipeCache] = {}
        self.setscenetasks: set[str] = set()
        self.tidtopn: dict[str, str] = {}
        self.basehash: dict[str, str] = {}
        self.runtaskdeps: dict[str, list[tuple[str, str]]] = {}
        self.file_checksum_values: dict[str, list[tuple[str, str]]] = {}
        self.taints: dict[str, str] = {}
        self.taskhash: dict[str, str] = {}
        self.unihash: dict[str, str | None] = {}
        self._unitaskhashes: dict[str, tuple[str, str]] | None = None

    def reset(self, data: Any) -> None:
        self.__init__(data)

    def exit(self) -> None:
        """Releases what the handler holds."""

    # Parsing

    def finalise(self, fn: str, d: Any, variant: str | None) -> None:
        """Runs when a variant's metadata is complete."""

    def postparsing_clean_cache(self) -> None:
        """Runs when a recipe has been parsed."""

    def setup_datacache(self, datacaches: dict[str, RecipeCache]) -> None:
        self.datacaches = datacaches

    def setup_datacache_from_datastore(self, mcfn: str, d: Any) -> None:
        """Prepares for a task of this variant. It comes after `set_taskdata` and after the parse."""
        cache = RecipeCache()
        cache.stamp[mcfn] = d.getVar("STAMP")
        tasks = d.getVar("__BBTASKS", False) or ()
        cache.stamp_extrainfo[mcfn] = {task: d.getVarFlag(task, "stamp-extra-info") for task in tasks}
        self.datacaches = {multiconfig_of(mcfn): cache}

    # Hashes

    def set_setscene_tasks(self, setscene_tasks: Iterable[str]) -> None:
        self.setscenetasks = set(setscene_tasks)

    def prep_taskhash(self, tid: str, deps: Iterable[str], dataCaches: dict[str, RecipeCache]) -> set[str] | None:
        """Gathers the inputs of a task's hash, and returns the dependencies that count in it."""

    def get_taskhash(self, tid: str, deps: Iterable[str], dataCaches: dict[str, RecipeCache]) -> str:
        digest = self.taskhash[tid] = sha256(tid)
        return digest

    def get_cached_unihash(self, tid: str) -> str | None:
        """The task's unihash, if it is known without asking a server."""

    def get_unihash(self, tid: str) -> str:
        return self.get_cached_unihash(tid) or self.taskhash[tid]

    def get_unihashes(self, tids: Iterable[str]) -> dict[str, str]:
        ids = list(tids)
        return dict(zip(ids, map(self.get_unihash, ids)))

    # State that outlives the process

    @property
    def unitaskhashes(self) -> dict[str, tuple[str, str]]:
        """The task hash and unihash last seen for each `MC:PN:TASK`. Parsing never needs it, so it loads on use."""
        if self._unitaskhashes is None:
            self._unitaskhashes = self._load_unitaskhashes()
        return self._unitaskhashes

    @unitaskhashes.setter
    def unitaskhashes(self, hashes: dict[str, tuple[str, str]]) -> None:
        self._unitaskhashes = hashes

    def _load_unitaskhashes(self) -> dict[str, tuple[str, str]]:
        return {}

    def save_unitaskhashes(self) -> None:
        """Keeps `unitaskhashes` for the next command."""

    def copy_unitaskhashes(self, targetdir: str) -> None:
        """Copies what `save_unitaskhashes` wrote."""

    def writeout_file_checksum_cache(self) -> None:
        """Runs when every task has its hash. The engine keeps the checksums of files itself."""

    def get_taskdata(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in _TASK_DATA.split())

    def set_taskdata(self, data: tuple[Any, ...]) -> None:
        self._assign(_TASK_DATA, data)

    def get_taskhashes(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in _TASK_HASHES.split())

    def set_taskhashes(self, hashes: tuple[Any, ...]) -> None:
        self._assign(_TASK_HASHES, hashes)

    def _assign(self, names: str, values: tuple[Any, ...]) -> None:
        for name, value in zip(names.split(), values):
            setattr(self, name, value)

    # Stamps

    def stampfile_base(self, mcfn: str) -> str:
        return self.datacaches[multiconfig_of(mcfn)].stamp[mcfn]

    def _extra_info(self, mcfn: str, taskname: str) -> str:
        by_task = self.datacaches[multiconfig_of(mcfn)].stamp_extrainfo[mcfn]
        return by_task.get(taskname.removesuffix("_setscene")) or ""

    def stampfile_mcfn(self, taskname: str, mcfn: str, extrainfo: bool = True) -> str | None:
        base = self.stampfile_base(mcfn)
        extra = self._extra_info(mcfn, taskname) if extrainfo else ""
        return self.stampfile(base, mcfn, taskname, extra) if base else None

    def stampcleanmask_mcfn(self, taskname: str, mcfn: str) -> str | list[str]:
        base = self.stampfile_base(mcfn)
        return self.stampcleanmask(base, mcfn, taskname, self._extra_info(mcfn, taskname)) if base else []

    def stampfile(self, stampbase: str, mcfn: str, taskname: str, extrainfo: str) -> str:
        return f"{stampbase}.{taskname}.{extrainfo}".rstrip(".")

    def stampcleanmask(self, stampbase: str, mcfn: str, taskname: str, extrainfo: str) -> str:
        """A glob for every stamp that the task may have left."""
        return SignatureGenerator.stampfile(self, stampbase, mcfn, taskname, extrainfo)

    def invalidate_task(self, task: str, mcfn: str) -> None:
        """Makes the task run again."""
        stamp = self.stampfile_mcfn(task, mcfn)
        if stamp and os.path.lexists(stamp):
            os.unlink(stamp)

    # Signature files

    def dump_sigtask(self, mcfn: str, task: str, stampbase: str, runtime: bool | str) -> None:
        """Writes the inputs of a task's hash beside its stamp."""

    def dump_sigs(self, dataCache: dict[str, RecipeCache], options: list[str]) -> None:
        """Runs for `bitbake -S`, with its arguments."""
