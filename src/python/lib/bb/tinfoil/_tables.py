"""`Tinfoil.cooker`: the engine's tables in the shapes that scripts expect. src/tinfoil/tables.ts fills them."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import bb.cooker

_LISTS = ("pkg_pn", "deps", "packages", "packages_dynamic", "rproviders", "providers")
_BY_PACKAGE = ("rundeps", "runrecs")
_PLAIN = ("pkg_fn", "pkg_dp", "inherits", "bbfile_priority", "fn_provides")


class RecipeCache:
    """Each table is fetched when it is first read."""

    def __init__(self, tinfoil: Any, mc: str) -> None:
        self.tinfoil, self.mc = tinfoil, mc

    def __getattr__(self, name: str) -> Any:
        if name not in (*_LISTS, *_BY_PACKAGE, *_PLAIN, "pkg_pepvpr"):
            raise AttributeError(f"bunbake does not provide the recipe table {name}")
        table = self.tinfoil._ask("table", self.mc, name)
        if name in _LISTS:
            table = defaultdict(list, table)
        elif name in _BY_PACKAGE:
            table = defaultdict(lambda: defaultdict(list), {fn: defaultdict(list, row) for fn, row in table.items()})
        elif name == "pkg_pepvpr":
            table = {fn: tuple(version) for fn, version in table.items()}
        setattr(self, name, table)
        return table


class Collection:
    def __init__(self, tinfoil: Any, mc: str) -> None:
        self.tinfoil, self.mc = tinfoil, mc

    def get_file_appends(self, fn: str) -> tuple[str, ...]:
        return self.tinfoil.get_file_appends(fn, self.mc)

    @property
    def overlayed(self) -> dict[str, list[str]]:
        return self.tinfoil.get_overlayed_recipes(self.mc)

    @property
    def bbappends(self) -> list[tuple[str, str]]:
        """Each bbappend's path, after the name of the recipe file that it is for."""
        paths = self.tinfoil._ask("files", self.mc)["appends"]
        return [(os.path.basename(path).removesuffix("append"), path) for path in paths]


class _SkippedByMulticonfig:
    def __init__(self, tinfoil: Any) -> None:
        self._tinfoil = tinfoil

    def __getitem__(self, mc: str) -> dict[str, bb.cooker.SkippedPackage]:
        return self._tinfoil.get_skipped_recipes(mc)


class Cooker:
    def __init__(self, tinfoil: Any, multiconfigs: list[str]) -> None:
        self.tinfoil, self.multiconfigs = tinfoil, multiconfigs
        self.collections = {mc: Collection(tinfoil, mc) for mc in multiconfigs}
        self.recipecaches = {mc: RecipeCache(tinfoil, mc) for mc in multiconfigs}
        self.skiplist_by_mc = _SkippedByMulticonfig(tinfoil)

    @property
    def skiplist(self) -> dict[str, bb.cooker.SkippedPackage]:
        return self.skiplist_by_mc[""]

    @property
    def bbfile_config_priorities(self) -> list[tuple[str, str, re.Pattern[str], int]]:
        layers = self.tinfoil.run_command("getLayerPriorities")
        return [(name, pattern, re.compile(regex), priority) for name, pattern, regex, priority in layers]

    def findBestProvider(self, pn: str) -> tuple[Any, ...]:
        return self.tinfoil.find_best_provider(pn)


class TinfoilRecipeInfo:
    """What the parse cache knows of one recipe. `fn` is the file that a build uses, and `fns` are all versions."""

    def __init__(self, recipecache: RecipeCache, d: Any, pn: str, fn: str, fns: list[str]) -> None:
        self._tables, self._config = recipecache, d
        self.pn, self.fn, self.fns = pn, fn, fns
        self.alternates = [other for other in fns if other != fn]
        self.pe, self.pv, self.pr = recipecache.pkg_pepvpr[fn]

    def __getattr__(self, name: str) -> Any:
        by_file = {"depends": "deps", "rdepends": "rundeps", "rrecommends": "runrecs", "provides": "fn_provides"}
        by_name = {"packages": "packages", "packages_dynamic": "packages_dynamic", "rprovides": "rproviders"}
        if name in by_file or name == "inherit_files":
            return getattr(self._tables, by_file.get(name, "inherits"))[self.fn]
        if name in by_name:
            return [key for key, files in getattr(self._tables, by_name[name]).items() if self.fn in files]
        raise AttributeError(f"a recipe's information has no {name}")

    def inherits(self, only_recipe: bool = False) -> Iterator[str]:
        """The names of its classes. `only_recipe` leaves out those that the configuration inherits."""
        common = (self._config.getVar("BBINCLUDED") or "").split() if only_recipe else []
        return (os.path.basename(path).removesuffix(".bbclass") for path in self.inherit_files if path not in common)

    def __str__(self) -> str:
        return self.pn
