"""`d`: a handle on a datastore of the core. Each method is one request; see wasm/request.ts for the numbers."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, MutableMapping
from typing import Any, NoReturn
from weakref import WeakValueDictionary

import bb
from bb import _engine
from bb._history import IncludeHistory, VariableHistory
from bb._overrides import OverrideData
from bb._values import OBJECT, decode, encode  # noqa: F401

_REQUEST_RANGE = 64
_EXPANDED, _NO_WEAK_DEFAULT, _PARSING, _GET_FLAG = 1, 2, 4, 8
_EXPAND, _FLAGS, _HAS_ALTERNATIVES, _KEYS, _OWN_KEYS, _EDITS, _ALTERNATIVES, _COPY = range(16, 24)
_SET, _SET_PARSING, _SET_FLAG, _APPEND, _PREPEND, _APPEND_FLAG, _PREPEND_FLAG, _DELETE = range(24, 32)
_DELETE_FLAG, _DELETE_FLAGS, _RENAME, _DECLARE, _SET_FILTER = range(32, 37)
_RESOLVE_REFERENCE = 40

__setvar_keyword__ = [":append", ":prepend", ":remove"]
_WEAK_FLAG = "_defaultval_flag_"
_FILE_LISTS = ("__depends", "__base_depends")


class ExpansionError(Exception):
    def __init__(self, varname: str | None, expression: str | None, exception: BaseException) -> None:
        super().__init__(varname, expression, exception)
        self.variablename, self.expression, self.exception = varname, expression, exception
        self.varlist = [varname or expression or ""]
        self.place: str | None = None
        subject = f"variable {varname}, expression was" if varname else "expression"
        shown = expression if len(expression or "") < 2000 else f"{(expression or '')[:2000]}…"
        cause = f"{type(exception).__name__}: {exception}"
        self.msg = f"Failure expanding {subject} {shown} which triggered exception {cause}"

    def addVar(self, varname: str | None) -> None:
        self.varlist += [varname] if varname else []

    def __str__(self) -> str:
        chain = f"The variable dependency chain for the failure is: {' -> '.join(self.varlist)}"
        return f"{self.place + ': ' if self.place else ''}{self.msg}\n{chain}"


def fail_expansion(cause: int | str, name: str, text: str, chain: list[str], place: str | None) -> NoReturn:
    """`cause` is the number of an exception, or the core's words. `chain` has the variables, innermost first."""
    error = _engine.failure(cause) if isinstance(cause, int) else Exception(cause)
    if isinstance(error, ExpansionError):
        error.varlist += [link for link in chain if link not in error.varlist]
        raise error
    failure = ExpansionError(name or None, text, error)
    failure.varlist += chain[1:] if name else chain
    failure.place = place
    raise failure from error


def describe(value: Any, is_false_empty: bool) -> str:
    """`str()`, but that a set has one order in every process."""
    found = decode(value)
    if is_false_empty and not isinstance(found, DataSmart) and not found:
        return ""
    return f"{{{', '.join(sorted(map(repr, found)))}}}" if type(found) is set and found else str(found)


def apply_filter(value: Any, expression: str) -> Any:
    return encode(None, bb.filter.apply_filters(decode(value), [expression]))


class VariableParse:
    """An expansion with what it referred to."""

    def __init__(self, varname: str | None, d: DataSmart, unexpanded_value: Any = None, val: Any = None) -> None:
        self.varname, self.d, self.unexpanded_value, self.value = varname, d, unexpanded_value, val
        self.references: set[str] = set()
        self.execs: set[str] = set()
        self.contains: dict[str, set[str]] = {}


class DataSmart(MutableMapping[str, Any]):
    _known: WeakValueDictionary[int, DataSmart] = WeakValueDictionary()
    # Whether any datastore keeps its history. Writes then say where they come from.
    _any_tracking = False

    def __init__(self, handle: int | None = None) -> None:
        self.handle: int = _engine.call("store.create") if handle is None else handle
        self._code = self.handle * _REQUEST_RANGE
        self._known[self.handle] = self

    @classmethod
    def of(cls, handle: int) -> DataSmart:
        known = cls._known.get(handle)
        return cls(handle) if known is None else known

    @classmethod
    def expire(cls, first_handle: int) -> None:
        """The engine has dropped these datastores and will use their handles again. Using one now is an error."""
        for handle, d in list(cls._known.items()):
            if handle >= first_handle:
                d.handle, d._code = 1 << 24, _REQUEST_RANGE << 24
                del cls._known[handle]

    # Reading

    def getVar(self, var: str, expand: bool = True, noweakdefault: bool = False, parsing: bool = False) -> Any:
        code = self._code + 1 if expand else self._code
        if noweakdefault or parsing:
            code += bool(noweakdefault) * _NO_WEAK_DEFAULT + bool(parsing) * _PARSING
        value = _engine.perform(code, var)
        if value is None or type(value) is str:
            return value
        if var in _FILE_LISTS:
            return [(path, bb.parse.cached_mtime_noerror(path)) for path in decode(value)]
        return decode(value)

    def getVarFlag(
        self,
        var: str,
        flag: str,
        expand: bool = True,
        noweakdefault: bool = False,
        parsing: bool = False,
        retparser: bool = False,
    ) -> Any:
        if flag == "_content":
            value = self.getVar(var, expand, noweakdefault, parsing)
        elif flag in __setvar_keyword__:
            items = decode(_engine.perform(self._code + _EDITS, var, flag))
            value = [[text, condition or None] for text, condition in zip(items[::2], items[1::2])] or None
        else:
            mode = (_EXPANDED if expand else 0) + (_NO_WEAK_DEFAULT if noweakdefault else 0)
            value = _engine.perform(self._code + _GET_FLAG + mode, var, flag)
            if value is not None and type(value) is not str:
                value = decode(value)
        if retparser:
            label = var if flag == "_content" else f"{var}[{flag}]"
            return value, self.expandWithRefs(self.getVarFlag(var, flag, False, noweakdefault, parsing), label)
        return value

    def getVarFlags(self, var: str, expand: Any = False, internalflags: bool = False) -> dict[str, Any] | None:
        """`expand` names the flags to expand."""
        flags = {}
        for name in decode(_engine.perform(self._code + _FLAGS, var)):
            if not internalflags and name.startswith(("_", ":")):
                if not name.startswith(_WEAK_FLAG):
                    continue
                name = name[len(_WEAK_FLAG) :]
            flags[name] = self.getVarFlag(var, name, bool(expand) and name in expand)
        if internalflags:
            flags.update({edit: found for edit in __setvar_keyword__ if (found := self.getVarFlag(var, edit))})
            if (content := self.getVar(var, False, True, True)) is not None:
                flags["_content"] = content
        return flags or None

    def expand(self, s: Any, varname: str | None = None) -> Any:
        return _engine.perform(self._code + _EXPAND, s, varname) if isinstance(s, str) and "${" in s else s

    def expandWithRefs(self, s: Any, varname: str | None) -> VariableParse:
        found = VariableParse(varname, self, s, self.expand(s, varname))
        if isinstance(s, str) and "${" in s:
            references, execs, contains = _engine.call("store.references", self.handle, s, varname)
            found.references, found.execs = set(references), set(execs)
            for variable, item in zip(contains[::2], contains[1::2]):
                found.contains.setdefault(variable, set()).add(item)
        return found

    def hasOverrides(self, var: str) -> bool:
        return decode(_engine.perform(self._code + _HAS_ALTERNATIVES, var))

    def need_overrides(self) -> None:
        _engine.call("store.overrides", self.handle)

    @property
    def overrides(self) -> list[str]:
        return _engine.call("store.overrides", self.handle)

    @property
    def overridesset(self) -> set[str]:
        return set(self.overrides)

    @property
    def overridedata(self) -> OverrideData:
        return OverrideData(self, lambda var: decode(_engine.perform(self._code + _ALTERNATIVES, var)))

    def localkeys(self) -> Iterator[str]:
        return iter(decode(_engine.perform(self._code + _OWN_KEYS)))

    # Writing

    def _write(self, request: int, loginfo: dict[str, Any], *values: Any) -> None:
        if not DataSmart._any_tracking:
            _engine.perform(self._code + request, *values)
            return
        caller = sys._getframe(2)
        origin = {"file": caller.f_code.co_filename, "line": caller.f_lineno, "func": caller.f_code.co_name}
        if "file" in loginfo:
            origin = {"file": loginfo["file"], "line": loginfo.get("line", 0)}
        origin.update({name: str(loginfo[name]) for name in ("op", "detail") if name in loginfo})
        _engine.call("store.change", self.handle, "ignore" if loginfo.get("ignore") else origin, request, *values)

    def setVar(self, var: str, value: Any, **loginfo: Any) -> None:
        if type(value) is not str:
            value = encode(var, value)
        self._write(_SET_PARSING if "parsing" in loginfo else _SET, loginfo, var, value)

    def appendVar(self, var: str, value: Any, **loginfo: Any) -> None:
        self._write(_APPEND, loginfo, var, encode(None, value))

    def prependVar(self, var: str, value: Any, **loginfo: Any) -> None:
        self._write(_PREPEND, loginfo, var, encode(None, value))

    def delVar(self, var: str, **loginfo: Any) -> None:
        self._write(_DELETE, loginfo, var)

    def renameVar(self, key: str, newkey: str, **loginfo: Any) -> None:
        self._write(_RENAME, loginfo, key, newkey)

    def initVar(self, var: str) -> None:
        self._write(_DECLARE, {}, var)

    def setVarFlag(self, var: str, flag: str, value: Any, **loginfo: Any) -> None:
        self._write(_SET_FLAG, loginfo, var, flag, value if type(value) is str else encode(flag, value))

    def appendVarFlag(self, var: str, flag: str, value: Any, **loginfo: Any) -> None:
        if isinstance(value, str):
            self._write(_APPEND_FLAG, loginfo, var, flag, value)
        else:
            self.setVarFlag(var, flag, self.getVarFlag(var, flag, False) + value, **loginfo)

    def prependVarFlag(self, var: str, flag: str, value: Any, **loginfo: Any) -> None:
        if isinstance(value, str):
            self._write(_PREPEND_FLAG, loginfo, var, flag, value)
        else:
            self.setVarFlag(var, flag, value + self.getVarFlag(var, flag, False), **loginfo)

    def delVarFlag(self, var: str, flag: str, **loginfo: Any) -> None:
        self._write(_DELETE_FLAG, loginfo, var, flag)

    def setVarFlags(self, var: str, flags: Mapping[str, Any], **loginfo: Any) -> None:
        for flag in flags:
            if flag != "_content":
                self._write(_SET_FLAG, loginfo or {"ignore": True}, var, flag, encode(flag, flags[flag]))

    def delVarFlags(self, var: str, **loginfo: Any) -> None:
        self._write(_DELETE_FLAGS, loginfo, var)

    def setVarFilter(self, var: str, filter: str | None) -> None:
        self._write(_SET_FILTER, {}, var, filter)

    def expandVarref(self, variable: str, parents: bool = False) -> None:
        self._write(_RESOLVE_REFERENCE, {}, variable, "parents" if parents else None)

    # The datastore as a whole

    def createCopy(self) -> DataSmart:
        return DataSmart(int(_engine.perform(self._code + _COPY)[1]))

    def __copy__(self) -> DataSmart:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """A handle means the same to a forked child, which is where `multiprocessing` sends one."""
        return DataSmart.of, (self.handle,)

    def enableTracking(self) -> None:
        DataSmart._any_tracking = True
        _engine.call("store.track", self.handle, True)

    def disableTracking(self) -> None:
        _engine.call("store.track", self.handle, False)

    @property
    def varhistory(self) -> VariableHistory:
        return VariableHistory(self, decode)

    @property
    def inchistory(self) -> IncludeHistory:
        return IncludeHistory(self.handle)

    def get_hash(self) -> str:
        """Changes when anything but the variables of BB_HASHCONFIG_IGNORE_VARS does."""
        return _engine.call("store.digest", self.handle)

    def __iter__(self) -> Iterator[str]:
        return iter(decode(_engine.perform(self._code + _KEYS)))

    def __len__(self) -> int:
        return _engine.perform(self._code + _KEYS)[1].count("\0")

    def __bool__(self) -> bool:
        """A datastore with FILE or TOPDIR is not empty, which spares `if d:` the listing of all keys."""
        return "FILE" in self or "TOPDIR" in self or len(self) > 0

    def __contains__(self, var: Any) -> bool:
        return _engine.perform(self._code, var) is not None

    def __getitem__(self, item: str) -> Any:
        value = self.getVar(item, False)
        if value is None:
            raise KeyError(item)
        return value

    def __setitem__(self, var: str, value: Any) -> None:
        self.setVar(var, value)

    def __delitem__(self, var: str) -> None:
        self.delVar(var)
