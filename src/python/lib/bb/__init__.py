"""The surface of BitBake that layers and scripts import. Each submodule loads when it is first named."""

from __future__ import annotations

import sys
from collections import namedtuple
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from ._log import (  # noqa: F401
    BBHandledException,
    BBLogger,
    BBLoggerAdapter,
    BBLoggerMixin,
    NullHandler,
    PrefixLoggerAdapter,
    debug,
    error,
    erroronce,
    fatal,
    logger,
    mainlogger,
    note,
    plain,
    verbnote,
    warn,
    warnonce,
)

TaskData = namedtuple("TaskData", "pn taskname fn deps provides taskhash unihash hashfn taskhash_deps")


def deprecated(func: Callable[..., Any], name: str | None = None, advice: str = "") -> Callable[..., Any]:
    """Wraps a function so that each call raises a `DeprecationWarning`."""
    import functools
    import warnings

    text = f"Call to deprecated function {name or func.__name__}{advice and ': '}{advice}."

    @functools.wraps(func)
    def wrapper(*args: Any, **kwargs: Any) -> Any:
        warnings.warn(text, DeprecationWarning, stacklevel=2)
        return func(*args, **kwargs)

    return wrapper


def deprecate_import(
    current: str, modulename: str, fromlist: Sequence[str], renames: Sequence[str] | None = None
) -> None:
    """Gives the module `current` deprecated aliases of another module's functions."""
    home = import_module(modulename)
    for name, alias in zip(fromlist, renames or fromlist):
        wrapper = deprecated(getattr(home, name), f"{current}.{name}", f"Please use {modulename}.{name} instead")
        setattr(sys.modules[current], alias, wrapper)


class _ForkingMultiprocessing:
    """`multiprocessing`, held to the fork start method, which stops being the default in Python 3.14."""

    def __getattr__(self, name: str) -> Any:
        module = import_module("multiprocessing")
        context = module.get_context("fork")
        return getattr(context if hasattr(context, name) else module, name)


multiprocessing: Any = _ForkingMultiprocessing()


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("bb._engine").dialect()["version"]
    # BitBake's package imports these, and layers write such things as `bb.os.path`.
    if name in ("bb", "logging", "os"):
        return import_module(name)
    if not name.startswith("__"):
        try:
            return import_module(f"bb.{name}")
        except ModuleNotFoundError as missing:
            if missing.name != f"bb.{name}":
                raise
    raise AttributeError(f"bunbake does not provide bb.{name}")
