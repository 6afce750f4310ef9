"""The environment of this process."""

from __future__ import annotations

import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import bb

from ._python import logger

_LOCALE = "en_US.UTF-8"


def preserved_envvars_exported() -> list[str]:
    """The variables that pass from the user's environment into that of tasks."""
    return ["BB_TASKHASH", "HOME", "LOGNAME", "PATH", "PWD", "SHELL", "USER", "LC_ALL", "BBSERVER"]


def preserved_envvars() -> list[str]:
    """The variables that pass from the user's environment into the datastore by default."""
    return ["BBPATH", "BB_PRESERVE_ENV", "BB_ENV_PASSTHROUGH_ADDITIONS", *preserved_envvars_exported()]


def approved_variables() -> Collection[str]:
    """The variables that pass into the datastore, given what the environment asks for."""
    if "BB_PRESERVE_ENV" in os.environ:
        return os.environ.keys()
    chosen, added = "BB_ENV_PASSTHROUGH", "BB_ENV_PASSTHROUGH_ADDITIONS"
    names = [*os.environ[chosen].split(), chosen] if chosen in os.environ else preserved_envvars()
    if added in os.environ:
        names += os.environ[added].split()
        if added not in names:
            names.append(added)
    return names


def filter_environment(good_vars: Collection[str]) -> dict[str, str]:
    """Removes all other variables and returns them. Sets the locale that builds expect."""
    dropped = {name: os.environ.pop(name) for name in list(os.environ) if name not in good_vars}
    os.environ["LC_ALL"] = _LOCALE
    if dropped:
        logger.debug("Dropped from the environment: %s", ", ".join(dropped))
    return dropped


def clean_environment() -> dict[str, str]:
    return {} if "BB_PRESERVE_ENV" in os.environ else filter_environment(approved_variables())


def empty_environment() -> None:
    os.environ.clear()


def build_environment(d: Any) -> None:
    """Puts the datastore's exported variables into the environment."""
    for name in [name for name in d if d.getVarFlag(name, "export", False)]:
        os.environ[name] = d.getVar(name) or ""


def export_proxies(d: Any) -> None:
    """Puts the variables that fetchers see, proxies among them, into the environment."""
    os.environ.update(bb.fetch2.get_fetcher_environment(d))


@contextmanager
def environment(**envvars: str) -> Iterator[None]:
    """Sets variables for the length of a `with` block."""
    before = {name: os.environ.get(name) for name in envvars}
    try:
        os.environ.update(envvars)
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def check_system_locale() -> None:
    """Exits unless the host has the locale that builds use and Python reads file names as UTF-8."""
    import locale

    current = locale.setlocale(locale.LC_CTYPE)
    try:
        locale.setlocale(locale.LC_CTYPE, _LOCALE)
    except locale.Error:
        sys.exit(f"Builds need the locale '{_LOCALE}', which this host lacks")
    locale.setlocale(locale.LC_CTYPE, current)
    if sys.getfilesystemencoding() != "utf-8":
        sys.exit(f"Builds need a UTF-8 locale from the start; set LANG={_LOCALE}")
