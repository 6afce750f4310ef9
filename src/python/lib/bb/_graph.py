"""Runs the layers' signature handler over a task graph, for src/graph/hashes.ts. A task is known by its index."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import bb._code
import bb.data_smart
import bb.parse
import bb.siggen
from bb.siggen._recipes import RecipeCache


class Graph(dict[str, RecipeCache]):
    """The handler's `dataCaches`, by multiconfig, together with the tasks. Each task comes after its dependencies."""

    def __init__(self, multiconfigs: list[str]) -> None:
        super().__init__((mc, RecipeCache()) for mc in multiconfigs)
        self.ids: list[str] = []
        self.depends: list[list[int]] = []
        self.ignored: list[list[int]] = []

    def dependency_ids(self, index: int) -> set[str]:
        return set(map(self.ids.__getitem__, self.depends[index]))

    def waves(self, indexes: Iterable[int]) -> list[list[int]]:
        """Groups tasks so that none depends on another in its group, and a server can be asked about each at once."""
        depths = [0] * len(self.ids)
        waves: list[list[int]] = []
        for index in indexes:
            depth = max(map(depths.__getitem__, self.depends[index]), default=0)
            depths[index] = depth + 1
            if depth == len(waves):
                waves.append([])
            waves[depth].append(index)
        return waves


def _current() -> tuple[Any, Graph]:
    handler: Any = bb.parse.siggen
    return handler, handler.datacaches


def load(multiconfigs: list[str], variants: list[Any], tasks: list[Any]) -> None:
    graph = Graph(multiconfigs)
    for variant, mc, tables in variants:
        cache = graph[mc]
        for table, value in tables.items():
            getattr(cache, table)[variant] = value
        cache.task_deps[variant] = {"tasks": []}
        cache.stamp_extrainfo[variant] = {}
    for number, task, basehash, flags, checksums, depends in tasks:
        variant, mc, _ = variants[number]
        cache = graph[mc]
        tid = f"{variant}:{task}"
        graph.ids.append(tid)
        graph.depends.append(depends)
        cache.basetaskhash[tid] = basehash
        if checksums:
            cache.checksums[tid] = [(path, digest) for path, digest in checksums]
        cache.stamp_extrainfo[variant][task] = flags.pop("stamp-extra-info", "")
        by_flag = cache.task_deps[variant]
        by_flag["tasks"].append(task)
        for flag, value in flags.items():
            by_flag.setdefault(flag, {})[task] = value
    bb.parse.siggen.setup_datacache(graph)


def hash_tasks(forced: list[Any], virtuals: list[Any], setscene: list[int]) -> list[tuple[str, str]]:
    """Returns the task hash and the unihash of every task."""
    handler, graph = _current()
    ids = graph.ids
    for task, variant in forced:
        handler.invalidate_task(task, variant)
    if hasattr(handler, "tasks_resolved"):
        for mc, choices in virtuals:
            handler.tasks_resolved({n: v for n, v, _ in choices}, {n: pn for n, _, pn in choices}, graph[mc])
    handler.set_setscene_tasks({ids[index] for index in setscene})

    taskhashes: dict[str, str] = {}
    unihashes: dict[str, str] = {}
    graph.ignored = [[] for _ in ids]
    for wave in graph.waves(range(len(ids))):
        for index in wave:
            tid, depends = ids[index], graph.dependency_ids(index)
            counted = handler.prep_taskhash(tid, depends, graph) or ()
            if len(counted) != len(depends):
                graph.ignored[index] = [other for other in graph.depends[index] if ids[other] not in counted]
            taskhashes[tid] = handler.get_taskhash(tid, depends, graph)
        unihashes.update(handler.get_unihashes([ids[index] for index in wave]))
    handler.writeout_file_checksum_cache()
    _save_unihashes(handler)
    return [(taskhashes[tid], unihashes[tid]) for tid in ids]


def _save_unihashes(handler: Any) -> None:
    if hasattr(handler, "set_unihash"):
        handler.save_unitaskhashes()


def rehash(changed: int, unihash: str, above: list[Any]) -> list[tuple[int, str, str]]:
    """`above` holds each dependent task, its unihash, and whether to keep that. Returns those with a new one."""
    handler, graph = _current()
    ids = graph.ids
    handler.set_unihash(ids[changed], unihash)
    before = {index: (old, keep) for index, old, keep in above}
    changes: list[tuple[int, str, str]] = []
    for wave in graph.waves(before):
        taskhashes = {ids[i]: handler.get_taskhash(ids[i], graph.dependency_ids(i), graph) for i in wave}
        unihashes = handler.get_unihashes(list(taskhashes))
        for index in wave:
            tid = ids[index]
            old, keep = before[index]
            if unihashes[tid] == old:
                continue
            if keep:
                handler.report_unihash_equiv(tid, taskhashes[tid], old, unihashes[tid], graph)
            else:
                changes.append((index, taskhashes[tid], unihashes[tid]))
    _save_unihashes(handler)
    return changes


def ignored_dependencies() -> list[list[int]]:
    return _current()[1].ignored


def stamps(indexes: list[int], setscene: bool) -> list[str | None]:
    handler, graph = _current()
    suffix = "_setscene" if setscene else ""
    names = (graph.ids[index].rpartition(":") for index in indexes)
    return [handler.stampfile_mcfn(task + suffix, variant) for variant, _, task in names]


def export_state() -> str:
    import base64
    import pickle

    return base64.b64encode(pickle.dumps(bb.parse.siggen.get_taskdata())).decode()


def request_signatures() -> list[Any]:
    """Has the handler dump every task, and returns the files that it asked for."""
    handler, graph = _current()
    requests = handler.signature_requests = []
    for tid in graph.ids:
        variant, _, task = tid.rpartition(":")
        handler.dump_sigtask(variant, task, handler.stampfile_base(variant), True)
    handler.signature_requests = []
    return requests


def dump_sigs(options: list[str]) -> None:
    handler, graph = _current()
    handler.dump_sigs(graph, options)


def cached_signatures(config: int, function: str, rows: list[list[str]]) -> list[str]:
    """Asks BB_HASHCHECK_FUNCTION which tasks have a signature file. A row is a task's id and then its three columns."""
    sq_data = {name: {row[0]: row[at] for row in rows} for at, name in enumerate(("hash", "unihash", "hashfn"), 1)}
    check = bb._code.better_eval(function, {})
    return list(check(sq_data, bb.data_smart.DataSmart.of(config), siginfo=True, currentcount=0, summary=False))


def can_find_signatures() -> bool:
    return bool(getattr(bb.siggen, "find_siginfo", None)) and getattr(bb.siggen, "find_siginfo_version", 0) >= 2


def find_signatures(recipe: str, task: str | None, hashes: list[str], config: int) -> dict[str, Any]:
    find: Any = getattr(bb.siggen, "find_siginfo", None)
    if not can_find_signatures():
        bb.fatal("Finding signature files needs version 2 of bb.siggen.find_siginfo, which no layer here provides")
    return find(recipe, task, hashes, bb.data_smart.DataSmart.of(config))


def extra_depends(body: str, deps: list[str], world: list[str], pkg_pn: dict[str, list[str]], pn: str) -> list[str]:
    """Runs a recipe's `calculate_extra_depends`, which changes `deps` in place."""
    scope = {"deps": deps, "world_target": set(world), "pkg_pn": pkg_pn, "self_pn": pn}
    call = f"calculate_extra_depends({', '.join(scope)})"
    bb._code.better_exec(f"def {call}:\n{body}\n{call}", scope)
    return deps
