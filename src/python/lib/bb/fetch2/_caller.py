"""One request to the engine's fetchers, and what they may ask of this process meanwhile: see src/fetch/python.ts."""

from __future__ import annotations

import os
import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import bb
from bb import _engine

from . import _programs
from ._errors import MissingChecksumEvent

_callers: dict[int, Caller] = {}
_locks: dict[tuple[int, str], Any] = {}


def request(d: Any, verb: str, *args: Any, uds: Sequence[Any] = (), fetch: Any = None) -> Any:
    """Runs one of the verbs of src/fetch/service.ts on `uds`, and updates those."""
    return Caller(d, fetch).request(verb, uds, *args)


def relay(handle: int, verb: str, *args: Any) -> Any:
    """For a command of the engine, which needs a caller too."""
    return request(bb.data_smart.DataSmart.of(handle), verb, *args)


def answer(caller: int, method: str, *args: Any) -> Any:
    return getattr(_callers[caller], method)(*args)


def active() -> list[Caller]:
    """The requests of this thread that are under way, innermost first."""
    return [caller for caller in reversed(list(_callers.values())) if caller.thread == threading.get_ident()]


class Caller:
    def __init__(self, d: Any, fetch: Any = None) -> None:
        self.d, self.fetch = d, fetch
        self.thread = threading.get_ident()
        # The objects of layers' fetchers, which the engine knows only by number.
        self.known: dict[int, Any] = {}
        # The list of mirrors that led to the URL that a layer's fetcher is working on.
        self.mirror: str | None = None

    def request(self, verb: str, uds: Sequence[Any], *args: Any) -> Any:
        asker = [id(self), None if self.d is None else self.d.handle, bb.fetch2._schemes.has_layer_fetchers()]
        _callers[id(self)] = self
        try:
            reply = _engine.call("fetch.request", asker, verb, [self.record(ud) for ud in uds], *args)
            # These commands run between calls, which leaves the engine free for other threads.
            while "command" in reply:
                reply = _engine.call("fetch.request", asker, "resume", [], self.run(reply["command"]))
        finally:
            del _callers[id(self)]
        for ud, record in zip(uds, reply["sources"]):
            ud._absorb(record)
        return reply["result"]

    def record(self, ud: Any) -> dict[str, Any]:
        if not bb.fetch2._schemes.is_layers(ud.method):
            return ud._record()
        self.known[id(ud)] = ud
        return {**ud._record(), "foreign": id(ud)}

    def urldata(self, record: dict[str, Any]) -> Any:
        ud = self.known.get(record.get("foreign", 0)) or object.__new__(bb.fetch2.FetchData)
        ud._absorb(record)
        return ud

    def claim(self, record: dict[str, Any]) -> dict[str, Any]:
        ud = self.urldata(record)
        ud.method = bb.fetch2._schemes.method_for(ud, self.d) or ud.method
        return {**self.record(ud), "scheme": getattr(ud.method, "_scheme", "")}

    def invoke(self, record: dict[str, Any], name: str, *args: Any) -> list[Any]:
        ud, d = self.urldata(record), self.d
        outer, self.mirror = self.mirror, record.get("mirror")
        try:
            function = getattr(ud.method, name)
            if name in ("unpack", "unpack_update"):
                ud.unpack_tracer = self._tracer
                result = function(ud, *args, d)
            elif name == "update_mirror_links":
                result = function(self.urldata(*args), ud)
            elif name == "implicit_urldata":
                result = [self.record(each) for each in function(ud, d)]
            else:
                unusual = {
                    "checkstatus": (self.fetch, ud, d),
                    **dict.fromkeys(("supports_checksum", "recommends_checksum"), (ud,)),
                    **dict.fromkeys(("supports_srcrev", "cleanup_upon_failure"), ()),
                }
                result = function(*unusual.get(name, (ud, d, *args)))
        finally:
            self.mirror = outer
        return [self.record(ud), result if isinstance(result, (str, list, tuple)) else bool(result)]

    @cached_property
    def _environment(self) -> dict[str, str]:
        return _programs.program_environment(self.d)

    @cached_property
    def _progress(self) -> Any:
        return bb.progress.ProgressHandler(self.d)

    @cached_property
    def _tracer(self) -> Any:
        return bb.fetch2._tracer.tracer_of(self.d)

    def run(self, command: dict[str, Any]) -> dict[str, Any]:
        return _programs.run(command, self._environment, self.progress)

    def has_program(self, name: str) -> bool:
        import shutil

        return shutil.which(name, path=self._environment.get("PATH")) is not None

    def lock(self, path: str) -> bool:
        """Returns False if this thread holds the lock already, as it does when a repository is its own submodule."""
        if (self.thread, path) in _locks:
            return False
        _locks[self.thread, path] = bb.utils.lockfile(path)
        return True

    def unlock(self, path: str) -> None:
        bb.utils.unlockfile(_locks.pop((self.thread, path)))

    def fatal(self, text: str) -> None:
        bb.fatal(text)

    def umask(self) -> int:
        # os.umask() reads it only by changing it, which other threads would notice.
        with open("/proc/self/status") as status:
            return next(int(line.split()[1], 8) for line in status if line.startswith("Umask:"))

    def is_under_pseudo(self) -> bool:
        return "pseudo" in os.environ.get("LD_PRELOAD", "") and os.environ.get("PSEUDO_DISABLED", "0") == "0"

    def absolute(self, path: str) -> str:
        return os.path.join(os.getcwd(), path)

    def make_folder(self, path: str) -> None:
        bb.utils.mkdirhier(path)

    def network_allowed(self) -> bool:
        return getattr(_engine, "network_allowed", True)

    def progress(self, percent: float, rate: str | None = None) -> None:
        self._progress.update(percent, rate)

    def trace(self, method: str, *args: Any) -> None:
        if method == "start":
            args = (args[0], {record["written"]: self.urldata(record) for record in args[1]}, self.d)
        getattr(self._tracer, method)(*args)

    def missing_checksums(self, url: str, sums: dict[str, str]) -> None:
        bb.event.fire(MissingChecksumEvent(url, **{f"{kind}sum": value for kind, value in sums.items()}), self.d)

    def go_module_hash(self, path: str) -> str:
        return bb.utils.goh1_file(path)
