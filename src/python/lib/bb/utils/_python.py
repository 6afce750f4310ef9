"""Loading, calling, watching and profiling Python code."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable
from importlib.machinery import PathFinder, all_suffixes
from typing import Any

import bb

logger = logging.getLogger("BitBake.Util")
python_extensions = all_suffixes()


class LogCatcher(logging.Handler):
    """Collects the warnings and errors of the logger that it is added to."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []
        self.setFormatter(bb.msg.BBLogFormatter("%(levelname)s: %(message)s"))

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(self.format(record))

    def contains(self, message: str) -> bool:
        return message in self.messages


def exec_flat_python_func(func: str, *args: Any, **kwargs: Any) -> Any:
    """Calls, by name, a function that the metadata defines with `def`."""
    scope = {"__args": args, "__kwargs": kwargs}
    source = f"__result = {func}(*__args, **__kwargs)"
    bb.utils.better_exec(bb.utils.better_compile(source, "<string>", "<string>"), scope, source, "<string>")
    return scope["__result"]


def load_plugins(logger: logging.Logger, plugins: list[Any], pluginpath: str) -> None:
    """Appends each module of a folder to `plugins`, or what its `plugin_init(plugins)` returns."""
    from importlib.util import module_from_spec

    files = os.listdir(pluginpath) if os.path.isdir(pluginpath) else []
    names = {file.partition(".")[0] for file in files if file.endswith(tuple(python_extensions))}
    for name in sorted(names - {"", "__init__"}):
        spec = PathFinder.find_spec(name, [pluginpath])
        if not spec or not spec.loader:
            continue
        logger.debug("Loading plugin %s from %s", name, pluginpath)
        module = module_from_spec(spec)
        spec.loader.exec_module(module)  # pyright: ignore[reportAttributeAccessIssue]
        made = module.plugin_init(plugins) if hasattr(module, "plugin_init") else None
        plugins.append(made or module)


def multiprocessingpool(*args: Any, **kwargs: Any) -> Any:
    return bb.multiprocessing.Pool(*args, **kwargs)


def profile_function(profile: bool, function: Callable[[], Any], output_fn: str, process: bool = True) -> Any:
    """Calls a function, under the profiler if `profile` is set."""
    if not profile:
        return function()
    import cProfile

    profiler = cProfile.Profile()
    result = profiler.runcall(function)
    profiler.dump_stats(output_fn)
    if process:
        process_profilelog(output_fn)
    return result


def process_profilelog(fn: str | list[str], fn_out: str | None = None) -> None:
    """Writes the reports `OUT.time`, `OUT.cumulative` and their `-callers` from the profiler's raw files."""
    import pstats

    sources = fn if isinstance(fn, list) else [fn]
    for order in ("time", "cumulative"):
        for suffix, write in (("", pstats.Stats.print_stats), ("-callers", pstats.Stats.print_callers)):
            with open(f"{fn_out or sources[0] + '.report'}.{order}{suffix}", "w") as report:
                write(pstats.Stats(*sources, stream=report).sort_stats(order))
