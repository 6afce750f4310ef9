"""Functions over a whole datastore. The engine does the work."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import bb
from bb import _engine, data_smart  # noqa: F401
from bb._values import decode
from bb.data_smart import DataSmart


def init() -> DataSmart:
    return DataSmart()


def init_db(parent: DataSmart | None = None) -> DataSmart:
    return DataSmart() if parent is None else parent.createCopy()


def createCopy(source: DataSmart) -> DataSmart:
    return source.createCopy()


def initVar(var: str, d: DataSmart) -> None:
    d.initVar(var)


def keys(d: DataSmart) -> Collection[str]:
    return d.keys()


def expand(s: Any, d: DataSmart, varname: str | None = None) -> Any:
    return d.expand(s, varname)


def expandKeys(alterdata: DataSmart, readdata: DataSmart | None = None) -> None:
    _engine.call("store.expandKeys", alterdata.handle, (alterdata if readdata is None else readdata).handle)


def inheritFromOS(d: DataSmart, savedenv: DataSmart, permitted: Collection[str]) -> None:
    _engine.call("store.inheritEnvironment", d.handle, {name: savedenv[name] for name in savedenv if name in permitted})


def inherits_class(klass: str, d: DataSmart) -> bool:
    # The list is searched as the one text that it is stored as. Parsing asks this dozens of times for each recipe.
    inherited = _engine.perform(d._code, "__inherit_cache")
    return inherited is not None and f"/{klass}.bbclass\0" in inherited[1]


def _emit(operation: str, o: Any, d: DataSmart | None, *args: Any) -> Any:
    text, result = _engine.call(operation, (DataSmart() if d is None else d).handle, *args)
    (o or sys.__stdout__).write(text)  # pyright: ignore[reportOptionalMemberAccess]
    return result


def emit_var(var: str, o: Any = None, d: DataSmart | None = None, all: bool = False) -> bool:
    """Says whether it wrote a function."""
    return _emit("emit.variable", o, d, var, all)


def emit_env(o: Any = None, d: DataSmart | None = None, all: bool = False) -> None:
    _emit("emit.environment", o, d, all)


def emit_func(func: str, o: Any = None, d: DataSmart | None = None) -> None:
    _emit("emit.shell", o, d, func)


def emit_func_python(func: str, o: Any = None, d: DataSmart | None = None) -> None:
    _emit("emit.python", o, d, func)


def exported_keys(d: DataSmart) -> Iterator[str]:
    return iter(_engine.call("store.exported", d.handle))


def exported_vars(d: DataSmart) -> Iterator[tuple[str, str]]:
    for name in exported_keys(d):
        try:
            value = d.getVar(name)
        except Exception as error:
            bb.warn(f"{d.getVar('FILE')}: Unable to export ${{{name}}}: {error}")
        else:
            if value is not None:
                yield name, str(value)


def build_dependencies(
    key: str,
    keys: Collection[str],
    mod_funcs: Collection[str],
    shelldeps: Collection[str],
    varflagsexcl: Collection[str],
    ignored_vars: Collection[str],
    d: DataSmart,
    codeparsedata: DataSmart,
) -> tuple[frozenset[str], Any]:
    """What `key` depends on, and its text in a hash. The engine knows the keys and library functions itself."""
    depends, value = _engine.call("signature.input", d.handle, key, [*ignored_vars], [*varflagsexcl], [*shelldeps])
    return frozenset(depends), decode(value)


def generate_dependencies(
    d: DataSmart, ignored_vars: Collection[str]
) -> tuple[list[str], dict[str, frozenset[str]], dict[str, Any]]:
    inputs = _engine.call("signature.inputs", d.createCopy().handle, sorted(ignored_vars))
    depends = {name: frozenset(names) for name, (names, _) in inputs.items()}
    return d.getVar("__BBTASKS", False) or [], depends, {name: decode(value) for name, (_, value) in inputs.items()}


def generate_dependency_hash(
    tasklist: list[str],
    gendeps: Mapping[str, Collection[str]],
    lookupcache: Mapping[str, Any],
    ignored_vars: Collection[str],
    fn: str,
) -> tuple[dict[str, frozenset[str]], dict[str, str]]:
    """For callers that bring their own tables. A parse hashes in the core."""
    closures, hashes = {}, {}
    for task in tasklist:
        reached = list(set(gendeps[task]))
        for name in reached:
            reached += set(gendeps[name]).difference(reached)
        closures[task] = frozenset(reached)
        hashes[f"{fn}:{task}"] = bb.siggen.calc_basehash({"task": task, "taskdeps": reached, "varvals": lookupcache})
    return closures, hashes
