"""The helpers for configuration files that scripts use. The configuration itself is parsed in src/metadata."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import bb.parse


def parse_config_file(fn: str, data: Any, include: bool = True) -> Any:
    try:
        return bb.parse.handle(fn, data, include, baseconfig=True)
    except (OSError, bb.parse.ParseError) as error:
        bb.fatal(f"Unable to parse {fn}: {error}")


def _find(name: str, search_path: str | None) -> str | None:
    folders = [*(search_path.split(":") if search_path else ()), Path.cwd(), *Path.cwd().parents]
    return next(filter(os.path.exists, (os.path.join(folder, "conf", name) for folder in folders)), None)


def findConfigFile(configfile: str, data: Any) -> str | None:
    return _find(configfile, data.getVar("BBPATH"))


def findTopdir() -> str:
    """The build folder: the one that has conf/bblayers.conf, or else the current one."""
    found = _find("bblayers.conf", os.environ.get("BBPATH"))
    return os.path.abspath(os.path.join(found, "../..")) if found else os.getcwd()
