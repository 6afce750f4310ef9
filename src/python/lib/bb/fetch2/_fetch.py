"""A recipe's URLs, as layers hold them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from ._caller import Caller, request
from ._errors import NonLocalMethod
from ._schemes import BUILTIN
from ._tracer import DummyUnpackTracer


class FetchData:
    """One URL. Its attributes are the fields of `Source` in src/fetch/model.ts, and those that its scheme adds."""

    method: Any = None
    unpack_tracer: Any = DummyUnpackTracer()
    localpath: Any
    _fields: frozenset[str] = frozenset(["revision"])

    def __init__(self, url: str, d: Any, localonly: bool = False) -> None:
        (opened,) = _open([url], d, localonly)
        if opened is None:
            raise NonLocalMethod
        vars(self).update(vars(opened))

    def _record(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name in self._fields}

    def _absorb(self, record: dict[str, Any]) -> None:
        # Layers keep `ud.parm` in a variable, so it stays the same object.
        parm = vars(self).get("parm", {})
        parm.clear()
        parm.update(record["parm"])
        vars(self).update(record, parm=parm)
        self._fields = self._fields.union(record) - {"foreign"}
        self.method = self.method or BUILTIN.get(record["scheme"])

    def setup_localpath(self, d: Any) -> None:
        if not self.localpath:
            request(d, "locate", uds=[self])

    def setup_revisions(self, d: Any) -> None:
        self.method._forward("setup_revisions", self, d)

    def getSRCDate(self, d: Any) -> str | None:
        return self.method._forward("source_date", self, d)


def _open(urls: list[str], d: Any, localonly: bool = False) -> list[Any]:
    caller = Caller(d)
    return [record and caller.urldata(record) for record in caller.request("open", [], urls, localonly)]


class Fetch:
    """Downloads, unpacks, checks or cleans a list of URLs. An empty list stands for `SRC_URI`."""

    def __init__(
        self, urls: Any, d: Any, cache: bool = True, localonly: bool = False, connection_cache: Any = None
    ) -> None:
        self.urls = urls or (d.getVar("SRC_URI") or "").split()
        self.d, self.connection_cache = d, connection_cache
        distinct: list[str] = list(dict.fromkeys(self.urls))
        self.ud: dict[str, Any] = dict(zip(distinct, _open(distinct, d, localonly)))

    def _urldata(self, urls: Iterable[str] | None) -> list[FetchData]:
        wanted = list(urls or self.urls)
        if new := [url for url in wanted if url not in self.ud]:
            self.ud.update(zip(new, _open(new, self.d)))
        return [self.ud[url] for url in wanted]

    def _request(self, verb: str, urls: Iterable[str] | None, *args: Any) -> Any:
        return request(self.d, verb, *args, uds=self._urldata(urls), fetch=self)

    def localpath(self, url: str) -> str:
        (ud,) = self._urldata([url])
        ud.setup_localpath(self.d)
        return self.d.expand(ud.localpath) if "${" in ud.localpath else ud.localpath

    def localpaths(self) -> list[str]:
        return self._request("locate", None)

    def download(self, urls: Iterable[str] | None = None) -> None:
        self._request("download", urls)

    def checkstatus(self, urls: Iterable[str] | None = None) -> None:
        """Raises `FetchError` unless each URL, or a mirror of it, can be fetched."""
        self._request("check", urls)

    def unpack(self, root: str, urls: Iterable[str] | None = None, update: bool = False) -> None:
        self._request("unpack", urls, os.fspath(root), update)

    def unpack_update(self, root: str, urls: Iterable[str] | None = None) -> None:
        self.unpack(root, urls, update=True)

    def clean(self, urls: Iterable[str] | None = None) -> None:
        self._request("clean", urls)

    def expanded_urldata(self, urls: Iterable[str] | None = None) -> list[FetchData]:
        """Each URL's data, followed by that of the URLs that it brings along, such as submodules."""
        caller, uds = Caller(self.d, self), self._urldata(urls)
        implied = caller.request("implied", uds)
        return [each for ud, records in zip(uds, implied) for each in (ud, *map(caller.urldata, records))]


class FetchConnectionCache:
    """Open connections by host and port, for a layer's fetcher to keep between checks. Ours keep none."""

    def __init__(self) -> None:
        self.cache: dict[str, Any] = {}

    def add_connection(self, host: str, port: int, connection: Any) -> None:
        self.cache.setdefault(f"{host}:{port}", connection)

    def get_connection(self, host: str, port: int) -> Any:
        return self.cache.get(f"{host}:{port}")

    def remove_connection(self, host: str, port: int) -> None:
        if connection := self.cache.pop(f"{host}:{port}", None):
            connection.close()

    def close_connections(self) -> None:
        while self.cache:
            self.cache.popitem()[1].close()
