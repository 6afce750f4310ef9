"""The base class of fetchers. A layer's subclass overrides what it needs, and the rest goes to the engine."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ._caller import Caller, active


def forwarded(name: str, convert: Callable[[Any], Any] = lambda result: result) -> Any:
    """A method `(ud, d, ...)` that runs its namesake in src/fetch/methods.ts."""

    def method(self: FetchMethod, ud: Any, d: Any, *args: Any) -> Any:
        return convert(self._forward(name, ud, d, *args))

    return method


class FetchMethod:
    # The engine's scheme that does the work, and the kinds of URL that it takes.
    _scheme = ""
    _types: tuple[str, ...] = ()

    def __init__(self, urls: list[str] | None = None) -> None:
        self.urls = urls or []

    def _forward(self, name: str, ud: Any, d: Any, *args: Any) -> Any:
        return Caller(d).request("method", [ud], self._scheme, name, *args)

    def supports(self, urldata: Any, d: Any) -> bool:
        return urldata.type in self._types

    def supports_srcrev(self) -> bool:
        return False

    def cleanup_upon_failure(self) -> bool:
        return True

    def supports_checksum(self, urldata: Any) -> bool:
        return self._forward("supports_checksum", urldata, None)

    def recommends_checksum(self, urldata: Any) -> bool:
        return self._forward("recommends_checksum", urldata, None)

    urldata_init = forwarded("urldata_init")
    localpath = forwarded("localpath")
    verify_donestamp = forwarded("verify_donestamp")
    update_donestamp = forwarded("update_donestamp")
    need_update = forwarded("need_update")
    try_premirror = forwarded("try_premirror")
    download = forwarded("download", lambda _: True)
    build_mirror_data = forwarded("build_mirror_data")
    done = forwarded("done")
    clean = forwarded("clean")
    latest_versionstring = forwarded("latest_versionstring", tuple)
    latest_revision = forwarded("latest_revision")
    _latest_revision = forwarded("_latest_revision")
    _revision_key = forwarded("_revision_key")

    def generate_revision_key(self, ud: Any, d: Any, name: str) -> str:
        return self._revision_key(ud, d, name)

    def sortable_revision(self, ud: Any, d: Any, name: str) -> tuple[bool, str]:
        return True, str(self._build_revision(ud, d, name))

    def _build_revision(self, ud: Any, d: Any, name: str = "") -> str:
        return ud.revisions[name] if len(ud.names) > 1 else ud.revision

    def unpack(self, urldata: Any, rootdir: str, data: Any) -> bool:
        self._forward("unpack", urldata, data, str(rootdir))
        return True

    def unpack_update(self, urldata: Any, rootdir: str, data: Any) -> bool:
        self._forward("unpack_update", urldata, data, str(rootdir))
        return True

    def checkstatus(self, fetch: Any, urldata: Any, d: Any) -> bool:
        return self._forward("checkstatus", urldata, d)

    def try_mirrors(self, fetch: Any, urldata: Any, d: Any, mirrors: Any, check: bool = False) -> bool:
        return Caller(d, fetch).request("method", [urldata], self._scheme, "try_mirrors", list(mirrors), check)

    def update_mirror_links(self, ud: Any, origud: Any) -> None:
        self._forward("update_mirror_links", origud, active()[0].d, ud._record())

    def implicit_urldata(self, ud: Any, d: Any) -> list[Any]:
        caller = Caller(d)
        return [caller.urldata(record) for record in caller.request("method", [ud], self._scheme, "implicit_urldata")]

    def _strip_leading_slashes(self, relpath: str) -> str:
        return relpath.lstrip("/")
