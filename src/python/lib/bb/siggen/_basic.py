"""Task hashes. The core supplies each basehash, and the engine the checksums of files."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any

import bb
import bb._engine
import bb.cache
import bb.utils

from ._noop import SignatureGenerator
from ._recipes import RecipeCache, multiconfig_of
from ._sigdata import calc_taskhash, clean_checksum_file_path, path_in_folder, sha256

_CUSTOM_FILE = "customfile:"


def build_pnid(mc: str, pn: str, taskname: str) -> str:
    """Names a task without any path, as signature files do."""
    return f"mc:{mc}:{pn}:{taskname}" if mc else f"{pn}:{taskname}"


def _random_taint() -> str:
    import uuid

    return str(uuid.uuid4())


class SignatureGeneratorBasic(SignatureGenerator):
    name = "basic"

    def __init__(self, data: Any) -> None:
        SignatureGenerator.__init__(self, data)
        self.basehash_ignore_vars = set((data.getVar("BB_BASEHASH_IGNORE_VARS") or "").split())
        self.taskhash_ignore_tasks: str | None = None
        self.unihash_cache = bb.cache.SimpleCache("3")
        self.unihash_cache.locate(data, "bb_unihashes.dat")
        # Outside a task no variant's datastore is at hand, so signature files wait here for the parse processes.
        self.signature_requests: list[tuple[str, str, str, dict[str, Any]]] = []
        self._datastores: dict[str, Any] = {}
        # Each task's entry in the `runtaskdeps` of others is one shared tuple, which keeps the pickled state small.
        self._references: dict[str, tuple[str, str]] = {}
        self.init_rundepcheck(data)

    def init_rundepcheck(self, data: Any) -> None:
        self.taskhash_ignore_tasks = data.getVar("BB_TASKHASH_IGNORE_TASKS") or None
        self.twl = re.compile(self.taskhash_ignore_tasks) if self.taskhash_ignore_tasks else None

    def finalise(self, fn: str, d: Any, variant: str | None) -> None:
        bb._engine.call("signature.compute", d.handle, sorted(self.basehash_ignore_vars))

    def setup_datacache_from_datastore(self, mcfn: str, d: Any) -> None:
        super().setup_datacache_from_datastore(mcfn, d)
        self._datastores = {mcfn: d}
        for task, basehash in bb._engine.call("signature.basehashes", d.handle).items():
            tid = f"{mcfn}:{task}"
            expected = self.basehash.get(tid, basehash)
            if expected != basehash and d.getVar("BB_HASH_IGNORE_MISMATCH") != "1":
                command = f"bitbake {d.getVar('PN')} -c {task} -S"
                bb.error(
                    f"When reparsing {tid}, the basehash value changed from {expected} to {basehash}. "
                    f"The metadata is not deterministic; '{command} none' and then '{command} printdiff' show where."
                )
            self.basehash[tid] = basehash

    def rundep_check(self, fn: str, recipename: str, task: str, dep: str, depname: str, dataCaches: Any) -> bool:
        """Whether the task `dep` counts in the hash. BB_TASKHASH_IGNORE_TASKS hides recipes from all other ones."""
        hidden = self.twl
        return not (hidden and hidden.search(depname)) or bool(hidden.search(recipename))

    def read_taint(self, fn: str, task: str, stampbase: str) -> str | None:
        path = f"{stampbase}.{task}.taint"
        if not os.access(path, os.R_OK):
            return None
        with open(path) as stream:
            return stream.read()

    def prep_taskhash(self, tid: str, deps: Iterable[str], dataCaches: dict[str, RecipeCache]) -> set[str]:
        mc = multiconfig_of(tid)
        variant, _, task = tid.rpartition(":")
        cache = dataCaches[mc]
        names, references, counts = self.tidtopn, self._references, self.rundep_check
        pn = names[tid] = cache.pkg_fn[variant]
        references[tid] = (build_pnid(mc, pn, task), tid)

        counted = [dep for dep in deps if counts(variant, pn, task, dep, names[dep], dataCaches)]
        self.runtaskdeps[tid] = [references[dep] for dep in counted]
        self.basehash[tid] = cache.basetaskhash[tid]
        self.file_checksum_values[tid] = cache.checksums.get(tid, [])

        forced = self.read_taint(variant, task, cache.stamp[variant])
        if forced:
            bb.warn(f"{tid} is tainted from a forced run")
            self.taints[tid] = forced
        elif task in cache.task_deps[variant].get("nostamp", ()) and tid not in self.taints:
            self.taints[tid] = f"nostamp:{_random_taint()}"
        return set(counted)

    def _ordered_files(self, tid: str) -> list[tuple[str, str]]:
        return sorted(self.file_checksum_values[tid], key=clean_checksum_file_path)

    def get_taskhash(self, tid: str, deps: Iterable[str], dataCaches: dict[str, RecipeCache]) -> str:
        unihash = self.get_unihash
        pieces = [self.basehash[tid]]
        pieces += [unihash(dep) for _, dep in sorted(self.runtaskdeps[tid])]
        pieces += [path_in_folder(path) + digest for path, digest in self._ordered_files(tid) if digest]
        pieces.append(self.taints.get(tid, "").removeprefix("nostamp:"))
        digest = self.taskhash[tid] = sha256("".join(pieces))
        return digest

    def _load_unitaskhashes(self) -> dict[str, tuple[str, str]]:
        return self.unihash_cache.load({})

    def save_unitaskhashes(self) -> None:
        self.unihash_cache.save(self.unitaskhashes)

    def copy_unitaskhashes(self, targetdir: str) -> None:
        self.unihash_cache.copyfile(targetdir)

    def _run_fields(self, tid: str) -> dict[str, Any]:
        """The part of a signature file that depends on the graph."""
        depends = sorted(self.runtaskdeps[tid])
        unihash = self.get_unihash
        return {
            "runtaskdeps": [name for name, _ in depends],
            "runtaskhashes": {name: unihash(dep) for name, dep in depends},
            "file_checksum_values": [
                (path_in_folder(path) or os.path.basename(path), digest) for path, digest in self._ordered_files(tid)
            ],
            "taskhash": self.taskhash[tid],
            "unihash": unihash(tid),
        }

    def dump_sigtask(self, mcfn: str, task: str, stampbase: str, runtime: bool | str) -> None:
        """With `runtime` set to `customfile:STAMP`, `stampbase` is the whole name of the file."""
        tid = f"{mcfn}:{task}"
        fields = self._run_fields(tid) if runtime and tid in self.taskhash else {}
        if isinstance(runtime, str) and runtime.startswith(_CUSTOM_FILE):
            path, stampbase = stampbase, runtime.removeprefix(_CUSTOM_FILE)
        elif fields:
            path = f"{stampbase}.{task}.sigdata.{fields['unihash']}"
        else:
            path = f"{stampbase}.{task}.sigbasedata.{self.basehash[tid]}"

        taint = self.taints.get(tid, "")
        if not (runtime and taint.startswith("nostamp:")):
            taint = self.read_taint(mcfn, task, stampbase)
        if taint:
            fields["taint"] = taint
        if "taskhash" in fields:
            recomputed = calc_taskhash({**fields, "basehash": self.basehash[tid]})
            if recomputed != fields["taskhash"]:
                bb.error(f"Taskhash mismatch {recomputed} versus {fields['taskhash']} for {tid}")
                path = path.replace(fields["taskhash"], recomputed)
        fields["basehash_ignore_vars"] = {"_set_object": sorted(self.basehash_ignore_vars)}
        fields["taskhash_ignore_tasks"] = self.taskhash_ignore_tasks

        # An sstate folder is shared by a group of users.
        folder = os.path.dirname(path)
        if not os.path.isdir(folder):
            with bb.utils.umask(0o002):
                bb.utils.mkdirhier(folder)
        if mcfn in self._datastores:
            bb._engine.call("signature.write", self._datastores[mcfn].handle, task, path, fields)
        else:
            self.signature_requests.append((mcfn, task, path, fields))


class SignatureGeneratorBasicHash(SignatureGeneratorBasic):
    """Puts the hash into the stamp's name, so that a task runs again when its inputs change."""

    name = "basichash"

    def get_stampfile_hash(self, tid: str) -> str:
        return self.taskhash.get(tid) or self.basehash[tid]

    def stampfile(self, stampbase: str, mcfn: str, taskname: str, extrainfo: str, clean: bool = False) -> str:
        digest = "*" if clean else self.get_stampfile_hash(f"{mcfn}:{taskname.removesuffix('_setscene')}")
        return f"{stampbase}.{taskname}.{digest}.{extrainfo}".rstrip(".")

    def stampcleanmask(self, stampbase: str, mcfn: str, taskname: str, extrainfo: str) -> str:
        return self.stampfile(stampbase, mcfn, taskname, extrainfo, True)

    def invalidate_task(self, task: str, mcfn: str) -> None:
        bb.note(f"Tainting hash to force rebuild of task {mcfn}, {task}")
        path = f"{self.stampfile_base(mcfn)}.{task}.taint"
        bb.utils.mkdirhier(os.path.dirname(path))
        with open(path, "w") as stream:
            stream.write(_random_taint())
