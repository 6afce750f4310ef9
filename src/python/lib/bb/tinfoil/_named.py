"""The commands that `Tinfoil.run_command` knows by name. Each takes the `Tinfoil` and the caller's parameters."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import bb.event


def _table(name: str, as_pairs: bool = False) -> Callable[..., Any]:
    def read(tinfoil: Any, mc: str = "") -> Any:
        table = getattr(tinfoil.cooker.recipecaches[mc], name)
        return list(table.items()) if as_pairs else table

    return read


def _parse_configuration(tinfoil: Any) -> None:
    tinfoil.modified_files()
    tinfoil._ask("layers")


def _get_set_variable(tinfoil: Any, name: str) -> Any:
    value = tinfoil.config_data.getVar(name)
    tinfoil.config_data.setVar(name, value)
    return value


#: These return their answer.
QUERIES: dict[str, Callable[..., Any]] = {
    "ping": lambda _: "Still alive!",
    "getVariable": lambda t, name, expand="True": t.config_data.getVar(name, expand == "True"),
    "setVariable": lambda t, name, value: t._ask("set", name, str(value)),
    "getSetVariable": _get_set_variable,
    "enableDataTracking": lambda t: t.config_data.enableTracking(),
    "disableDataTracking": lambda t: t.config_data.disableTracking(),
    "parseConfiguration": _parse_configuration,
    "revalidateCaches": lambda t: t.modified_files(),
    "matchFile": lambda t, pattern: t._ask("match", pattern),
    "getLayerPriorities": lambda t: [(n, text, text or "^NULL$", priority) for n, text, priority in t._ask("layers")],
    "getRecipes": _table("pkg_pn", as_pairs=True),
    "getRecipeDepends": _table("deps", as_pairs=True),
    "getRuntimeDepends": _table("rundeps", as_pairs=True),
    "getRuntimeRecommends": _table("runrecs", as_pairs=True),
    "getRecipeVersions": _table("pkg_pepvpr"),
    "getRecipeProvides": _table("fn_provides"),
    "getRecipePackages": _table("packages"),
    "getRecipePackagesDynamic": _table("packages_dynamic"),
    "getRProviders": _table("rproviders"),
    "getRecipeInherits": _table("inherits"),
    "getBbFilePriority": _table("bbfile_priority"),
    "getDefaultPreference": _table("pkg_dp"),
    "getSkippedRecipes": lambda t, mc="": list(t.get_skipped_recipes(mc).items()),
    "getOverlayedRecipes": lambda t, mc="": list(t.get_overlayed_recipes(mc).items()),
    "getFileAppends": lambda t, fn, mc="": t.get_file_appends(fn, mc),
    "getAllAppends": lambda t, mc="": t.cooker.collections[mc].bbappends,
    "findProviders": lambda t, mc="": t.find_providers(mc),
    "findBestProvider": lambda t, name: t.find_best_provider(name),
    "allProviders": lambda t, mc="": list(t.get_all_providers(mc).items()),
    "getRuntimeProviders": lambda t, name, mc="": t.get_runtime_providers(name, mc),
}


def _find_signatures(tinfoil: Any, recipe: str, task: str | None, hashes: list[str] | None) -> Any:
    return bb.event.FindSigInfoResult(tinfoil._ask("findSignatures", recipe, task, hashes or []))


def _dependency_tree(tinfoil: Any, targets: list[str], task: str | None) -> Any:
    tree = tinfoil._work("dependencyTree", targets, task)
    tree["providermap"] = {name: tuple(choice) for name, choice in tree["providermap"].items()}
    return bb.event.DepTreeGenerated({**tree, "layer-priorities": tinfoil.cooker.bbfile_config_priorities})


#: These answer with events. Each returns the event that carries its result, or whether it succeeded.
JOBS: dict[str, Callable[..., Any]] = {
    "parseFiles": lambda t: t._work("parse"),
    "buildTargets": lambda t, targets, task=None: t._work("build", list(targets), task),
    "buildFile": lambda t, path, task=None, _internal=False: t._work("buildFile", path, task),
    "generateDepTreeEvent": _dependency_tree,
    "findSigInfo": _find_signatures,
    "getTaskSignatures": lambda t, targets, tasks: bb.event.GetTaskSignatureResult(t._work("hashes", targets, tasks)),
    # The probe with which a client tests its event loop. Its answer is fixed by the interface.
    "testCookerCommandEvent": lambda _, pattern: bb.event.FilesMatchingFound(pattern, ["A", "B"]),
}
