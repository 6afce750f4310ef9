"""The names of recipe variants, and the small pickled cache that signature handlers keep."""

from __future__ import annotations

import os
from typing import Any

import bb.utils


def virtualfn2realfn(virtualfn: str) -> tuple[str, str, str]:
    """Splits `[mc:NAME:][virtual:VARIANT:]PATH` into the path, the variant and the multiconfig."""
    mc, rest = _split_multiconfig(virtualfn)
    if not rest.startswith("virtual:"):
        return rest, "", mc
    variant, _, path = rest.removeprefix("virtual:").rpartition(":")
    return path, variant, mc


def realfn2virtual(realfn: str, cls: str | None, mc: str | None) -> str:
    return (f"mc:{mc}:" if mc else "") + (f"virtual:{cls}:" if cls else "") + realfn


def variant2virtual(realfn: str, variant: str) -> str:
    """Like `realfn2virtual`, for a variant that carries its own `mc:NAME:`."""
    mc, cls = _split_multiconfig(variant)
    return realfn2virtual(realfn, cls, mc)


def _split_multiconfig(name: str) -> tuple[str, str]:
    fields = name.split(":", 2)
    return (fields[1], fields[2]) if len(fields) == 3 and fields[0] == "mc" else ("", name)


class SimpleCache:
    """One value in a file of PERSISTENT_DIR. The file is a pickle of `[value, version]`, which BitBake reads too."""

    cache_file_name = ""

    def __init__(self, version: str) -> None:
        self.cacheversion = version
        self.cachefile: str | None = None

    def locate(self, d: Any, cache_file_name: str | None = None) -> None:
        folder = d.getVar("PERSISTENT_DIR") or d.getVar("CACHE")
        self.cachefile = os.path.join(folder, cache_file_name or self.cache_file_name) if folder else None

    def load(self, default: Any) -> Any:
        """Gives `default` for a file that is absent, damaged or of another version."""
        if not self.cachefile or not os.path.exists(self.cachefile):
            return default
        import pickle

        try:
            with open(self.cachefile, "rb") as stream:
                value, version = pickle.load(stream)
        except Exception:
            return default
        return value if version == self.cacheversion else default

    def init_cache(self, d: Any, cache_file_name: str | None = None, defaultdata: Any = None) -> Any:
        self.locate(d, cache_file_name)
        return self.load(defaultdata)

    def save(self, data: Any) -> None:
        if not self.cachefile:
            return
        import pickle

        os.makedirs(os.path.dirname(self.cachefile), exist_ok=True)
        draft = f"{self.cachefile}.{os.getpid()}.new"
        with bb.utils.fileslocked([f"{self.cachefile}.lock"]):
            with open(draft, "wb") as stream:
                pickle.dump([data, self.cacheversion], stream)
            os.replace(draft, self.cachefile)

    def copyfile(self, target: str) -> None:
        if self.cachefile:
            import shutil

            shutil.copy(self.cachefile, target)
