"""What the engine asks of Python while it parses, and what a worker asks of the engine."""

from __future__ import annotations

import logging
import os
import sys
from importlib import import_module
from typing import Any

import bb
import bb.data
import bb.event
import bb.msg
import bb.parse
import bb.parse.ast
import bb.utils
from bb import _code, _engine, _realpath, _values
from bb.data_smart import DataSmart


def load_configuration(settings: dict[str, Any]) -> dict[str, DataSmart]:
    """Parses the configuration for a worker, and gives that of each multiconfig."""
    return {mc: DataSmart.of(handle) for mc, handle in _engine.call("configuration.load", settings)}


def parse_variant(file: dict[str, Any], variant: str) -> DataSmart:
    return DataSmart.of(_engine.call("recipe.parse", file, variant))


def _forward(event: Any, _d: Any) -> None:
    if isinstance(event, logging.LogRecord):
        text = logging.Formatter().format(event)
        if trace := "".join(getattr(event, "bb_exc_formatted", ())):
            text += f"\n{trace.rstrip()}"
        _engine.call("log", {"level": event.levelno, "text": text, "domain": event.name})
    else:
        bb.event.show_phase(event)


def forward_logs(level: int) -> None:
    bb.msg.loggerDefaultLogLevel = level
    bb.event.worker_fire = _forward


def log(level: int, text: str, domain: str | None) -> None:
    logging.getLogger(domain or "BitBake.Main").log(level, "%s", text)


def begin_configuration(dialect: dict[str, Any], is_tracking: bool) -> None:
    _engine.set_dialect(dialect)
    DataSmart._any_tracking |= is_tracking
    bb.event.set_class_handlers(bb.event.clean_class_handlers())


def open_bytecode(folder: str) -> None:
    _code.bytecode.open(folder)


def close_bytecode(may_save: bool) -> None:
    _code.bytecode.close(may_save)


def wrap(handle: int) -> Any:
    """A datastore as the value of a variable."""
    return _values.encode(None, DataSmart.of(handle))


def describe_interpreter() -> dict[str, Any]:
    """What a parse process needs to embed this very Python."""
    import sysconfig

    name, folder, triplet = sysconfig.get_config_vars("INSTSONAME", "LIBDIR", "MULTIARCH")
    folders = [os.path.join(sys.base_prefix, "lib"), folder or "", os.path.join(folder or "", triplet or "")]
    paths = [os.path.join(place, name) for place in folders if ".so" in (name or "")]
    own = [entry for entry in sys.path if entry not in _library_folders]
    return {"library": next(filter(os.path.exists, paths), None), "executable": sys.executable, "path": own}


_library_folders: set[str] = set()


def add_library(folder: str, namespace: str, global_modules: list[str]) -> list[str]:
    """Carries out `addpylib`, and names the modules whose functions count in task hashes."""
    context = _code.get_context()
    context.update({name: __import__(name) for name in global_modules if name not in context})
    if folder not in sys.path:
        sys.path.append(folder)
        _library_folders.add(folder)
    package = context[namespace] = __import__(namespace)
    modules = [f"{namespace}.{name}" for name in getattr(package, "BBIMPORTS", ())]
    for module in modules:
        import_module(module)
    bb.codeparser.register_library(modules)
    return modules


def register_handlers(handle: int) -> None:
    d = DataSmart.of(handle)
    for name in d.getVar("__BBHANDLERS", False) or ():
        file = d.getVarFlag(name, "filename", False)
        if not file:
            bb.fatal(f"Undefined event handler function '{name}'")
        mask = (d.getVarFlag(name, "eventmask") or "").split()
        bb.event.register(name, d.getVar(name, False), mask, file, int(d.getVarFlag(name, "lineno", False)), d)


def fire(handle: int, event: str, args: list[Any]) -> None:
    _fire(_engine.resolve(event)(*args), DataSmart.of(handle))


def _fire(event: Any, d: DataSmart) -> None:
    try:
        bb.event.fire(event, d)
    except (bb.parse.SkipRecipe, bb.BBHandledException):
        raise
    except (Exception, SystemExit) as error:
        # The failure has been logged with the handler's name.
        raise bb.BBHandledException from error


def listens(handle: int, event: str) -> bool:
    return bb.event.listens(event, DataSmart.of(handle))


def fire_multiconfig_parsed(handles: list[tuple[str, int]]) -> None:
    configurations = {mc: DataSmart.of(handle) for mc, handle in handles}
    _fire(bb.event.MultiConfigParsed(configurations), configurations[""])


def start_fetchers(handle: int) -> None:
    bb.fetch2.fetcher_init(DataSmart.of(handle))


def start_signatures(handle: int) -> list[str]:
    """Makes the signature handler, and tells what about it shapes basehashes."""
    bb.parse.init_parser(DataSmart.of(handle))
    handler = bb.parse.siggen
    return [handler.name, *sorted(getattr(handler, "basehash_ignore_vars", ()))]


def finalise(handle: int, file: str, variant: str) -> None:
    """The steps that make a variant complete. The handlers that it brings last no longer than these."""
    d = DataSmart.of(handle)
    dialect, events = _engine.dialect(), bb.event
    handlers = events.get_handlers().copy()
    _values.thawed.clear()
    try:
        if dialect["deferredClasses"]:
            _fire(events.RecipePreDeferredInherits(file, _engine.call("recipe.deferred", handle) or [""]), d)
        _engine.call("recipe.inheritDeferred", handle)
        register_handlers(handle)
        _fire(events.RecipePreFinalise(file), d)
        bb.data.expandKeys(d)
        _fire(events.RecipePostKeyExpansion(file), d)
        bb.parse.ast.runAnonFuncs(d)
        tasks = d.getVar("__BBTASKS", False) or []
        _fire(events.RecipeTaskPreProcess(file, list(tasks)), d)
        _engine.call("recipe.tabulate", handle, tasks)
        bb.parse.siggen.finalise(file, d, variant or None)
        _engine.call("recipe.conclude", handle)
        _fire(events.RecipeParsed(file), d)
    finally:
        events.set_handlers(handlers)


def begin_scope() -> None:
    if not _values.scopes:
        _engine.forget_failures()
    _values.scopes.append(len(_values.objects))


def end_scope(first_handle: int) -> None:
    """Lets go of what the parse of a recipe, or of a variant, has made."""
    DataSmart.expire(first_handle)
    del _values.objects[_values.scopes.pop() :]
    if not _values.scopes:
        _realpath.forget()
        bb.parse.siggen.postparsing_clean_cache()


def layer_of(handle: int, path: str) -> str | None:
    return bb.utils.get_file_layer(path, DataSmart.of(handle))


def set_command_line(handle: int, arguments: list[str]) -> None:
    DataSmart.of(handle).setVar("BB_CMDLINE", arguments)
