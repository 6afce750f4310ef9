"""What `npm.bbclass` and recipetool use to run npm and to lay packages out."""

from __future__ import annotations

import os
import shlex
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bb.fetch2._caller import request
from bb.fetch2._programs import runfetchcmd
from bb.fetch2._schemes import Npm  # noqa: F401

Settings = Iterable[tuple[str, str]]


def npm_package(package: str) -> str:
    """A package's name as a recipe's name."""
    return request(None, "npmName", package)


def npm_filename(package: str, version: str) -> str:
    return f"{npm_package(package)}-{version}.tgz"


def npm_localfile(package: str, version: str | None = None) -> str:
    return f"npm2/{package if version is None else npm_filename(package, version)}"


def npm_unpack(tarball: str, destdir: str, d: Any) -> None:
    request(d, "npmUnpack", tarball, destdir)


class NpmEnvironment:
    """Runs npm with the given settings and an empty home folder."""

    def __init__(self, d: Any, configs: Settings = (), npmrc: str | None = None) -> None:
        self.d, self._npmrc = d, npmrc or os.devnull
        own = Path("~/.npmrc").expanduser()
        inherited = own.read_text() if d.getVar("BB_USE_HOME_NPMRC") == "1" and own.exists() else ""
        self._settings = "\n".join([inherited, *(f"{name}={value}" for name, value in configs), ""])

    def run(
        self, cmd: str, args: Settings | None = None, configs: Settings | None = None, workdir: str | None = None
    ) -> str:
        options = shlex.join(f"--{name}={value}" for name, value in [*(configs or ()), *(args or ())])
        with tempfile.TemporaryDirectory() as home:
            Path(home, ".npmrc").write_text(self._settings)
            exported = [
                f"HOME={home}",
                f"NPM_CONFIG_USERCONFIG={home}/.npmrc",
                f"NPM_CONFIG_GLOBALCONFIG={self._npmrc}",
            ]
            return runfetchcmd(f"export {shlex.join(exported)}; {cmd} {options}", self.d, workdir=workdir or home)
