"""What the commands of src/cli and src/tinfoil ask of Python."""

from __future__ import annotations

import os
from importlib import import_module
from typing import Any

import bb.event
from bb.data_smart import DataSmart


def program() -> list[str]:
    """The argv that starts the binary that this library was installed with."""
    return [os.path.join(os.path.dirname(os.path.realpath(__file__)), "..", "..", "bin", "bunbake")]


def run_anonymous_functions(handle: int) -> None:
    import_module("bb.parse.ast").runAnonFuncs(DataSmart.of(handle))


def revisions_changed(handle: int) -> bool:
    return bool(import_module("bb.fetch2").fetcher_compare_revisions(DataSmart.of(handle)))


def layer_folders(handle: int) -> dict[str, str]:
    """The folder of each collection: the one whose conf/layer.conf declared it."""
    declared = DataSmart.of(handle).varhistory.get_variable_items_files("BBFILE_COLLECTIONS")
    return {name: path.rsplit("/", 2)[0] for name, path in declared.items()}


def _show(event: Any) -> None:
    """Passes an event on without running the metadata's handlers."""
    if bb.event.worker_fire:
        bb.event.worker_fire(event, None)


def show_event(class_name: str, args: list[Any]) -> None:
    module, _, name = class_name.rpartition(".")
    _show(getattr(import_module(module), name)(*args))


def show_pickled_event(pickled: str) -> None:
    import base64
    import pickle

    _show(pickle.loads(base64.b64decode(pickled)))


def history(handle: int, name: str) -> list[dict[str, Any]]:
    """The statements that gave a variable or its flags a value. The empty flag stands for the value itself."""
    entries = DataSmart.of(handle).varhistory.variable(name)
    return [
        {"file": each["file"], "line": int(each["line"]), "flag": each.get("flag", ""), "text": str(each["detail"])}
        for each in entries
        if "detail" in each
    ]
