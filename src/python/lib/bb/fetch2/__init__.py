"""Fetching sources. The fetchers are in src/fetch; this is their face, and the way for a layer to add its own."""

from __future__ import annotations

import logging
from importlib import import_module
from typing import Any

from bb import _engine

from . import _caller, _schemes, _tracer  # noqa: F401
from ._caller import request as _request
from ._errors import (  # noqa: F401
    BBFetchException,
    ChecksumError,
    FetchError,
    LocalModificationsError,
    MalformedUrl,
    MissingChecksumEvent,
    MissingParameterError,
    NetworkAccess,
    NoChecksumError,
    NoMethodError,
    NonLocalMethod,
    ParameterError,
    RebaseError,
    UnpackError,
    UntrustedUrl,
)
from ._fetch import Fetch, FetchConnectionCache, FetchData  # noqa: F401
from ._method import FetchMethod
from ._programs import FETCH_EXPORT_VARS, get_fetcher_environment, runfetchcmd  # noqa: F401
from ._schemes import methods
from ._tracer import DummyUnpackTracer  # noqa: F401
from ._uri import URI, decodemirrorurl, decodeurl, encodeurl  # noqa: F401

__version__ = "2"
logger = logging.getLogger("BitBake.Fetcher")
SHOWN_CHECKSUM_LIST = ["sha256"]

_PLAIN = FetchMethod()
_earlier_heads: list[str] = []


def __getattr__(name: str) -> Any:
    if name == "CHECKSUM_LIST":
        return _engine.dialect()["checksumKinds"]
    if not name.startswith("_"):
        try:
            return import_module(f"bb.fetch2.{name}")
        except ModuleNotFoundError as missing:
            if missing.name != f"bb.fetch2.{name}":
                raise
    raise AttributeError(f"bunbake does not provide bb.fetch2.{name}")


def fetcher_init(d: Any, servercontext: bool = True) -> None:
    """Applies `BB_SRCREV_POLICY` at the start of a command."""
    if not servercontext:
        return
    _earlier_heads.append(_engine.call("fetch.start", d.handle))
    for method in methods:
        if init := getattr(method, "init", None):
            init(d)


def fetcher_compare_revisions(d: Any) -> bool:
    """Whether the floating revisions now differ from those that the previous command found."""
    return _engine.call("fetch.heads", d.handle) != next(iter(_earlier_heads), "")


def mark_recipe_nocache(d: Any) -> None:
    if d.getVar("BB_SRCREV_POLICY") != "cache":
        d.setVar("BB_DONT_CACHE", "1")


def get_autorev(d: Any) -> str:
    mark_recipe_nocache(d)
    d.setVar("__BBAUTOREV_SEEN", "1")
    return "AUTOINC"


def get_pkgv_string(d: Any, method_name: str = "sortable_revision") -> str:
    """The revisions of a recipe's sources as a part of its version, or nothing if none has one."""
    return _request(d, "revisions", method_name)[0]


def get_hashvalue(d: Any, method_name: str = "sortable_revision") -> str:
    return " ".join(_request(d, "revisions", method_name)[1])


def get_srcrev(d: Any, method_name: str = "sortable_revision") -> str:
    if version := get_pkgv_string(d, method_name):
        return version
    raise FetchError("SRCREV was used yet no valid SCM was found in SRC_URI")


def get_checksum_file_list(d: Any) -> str:
    """Each place where a `file://` URL of the recipe was looked for, as `PATH:True` or `PATH:False`."""
    return _request(d, "checksumFiles")


def localpath(url: str, d: Any) -> str:
    return Fetch([url], d).localpath(url)


def check_network_access(d: Any, info: str, url: str) -> None:
    """Raises an exception unless the network policy allows a connection to `url`."""
    _request(d, "requireNetwork", url, next((caller.mirror for caller in _caller.active() if caller.mirror), None))


def trusted_network(d: Any, url: str) -> bool:
    return _request(d, "isTrusted", url)


def mirror_from_string(data: str | None) -> list[tuple[str, str]]:
    return [(pattern, replacement) for pattern, replacement in _request(None, "mirrorRules", data)]


def build_mirroruris(origud: FetchData, mirrors: Any, ld: Any) -> tuple[list[str], list[FetchData]]:
    caller = _caller.Caller(ld)
    found = caller.request("method", [origud], "", "mirrors", list(mirrors))
    return [url for url, _ in found], [caller.urldata(record) for _, record in found]


def try_mirrors(fetch: Fetch, d: Any, origud: FetchData, mirrors: Any, check: bool = False) -> Any:
    return (_PLAIN.try_mirrors(fetch, origud, d, mirrors, check) and (check or origud.localpath)) or None


def srcrev_internal_helper(ud: FetchData, d: Any, name: str) -> str:
    return _PLAIN._forward("wanted_revision", ud, d, name)


def verify_checksum(
    ud: FetchData, d: Any, precomputed: Any = None, localpath: str | None = None, fatal_nochecksum: bool = True
) -> dict[str, str]:
    return _PLAIN._forward("verify_checksum", ud, d, precomputed or {}, localpath, fatal_nochecksum)


def verify_donestamp(ud: FetchData, d: Any) -> bool:
    return _PLAIN.verify_donestamp(ud, d)


def update_stamp(ud: FetchData, d: Any) -> None:
    _PLAIN.update_donestamp(ud, d)


def subprocess_setup() -> None:
    """For `preexec_fn`: gives a child the usual meaning of SIGPIPE, which Python ignores."""
    import signal

    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
