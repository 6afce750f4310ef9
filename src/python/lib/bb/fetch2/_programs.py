"""Starting the fetchers' programs. They start here and not in the engine, so that they are part of the task."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import IO, Any

import bb

from ._errors import FetchError

_PROXIES = [f"{scheme}_proxy" for scheme in ("http", "https", "ftp", "ftps", "no", "all")]
FETCH_EXPORT_VARS = [
    *("HOME", "PATH", "DBUS_SESSION_BUS_ADDRESS", "REMOTE_CONTAINERS_IPC", "GITHUB_TOKEN", "P4CONFIG"),
    *(*_PROXIES, *map(str.upper, _PROXIES), "SOCKS5_USER", "SOCKS5_PASSWD"),
    *("SSL_CERT_FILE", "SSL_CERT_DIR", "NODE_EXTRA_CA_CERTS", "SSH_AUTH_SOCK", "SSH_AGENT_PID"),
    *(f"GIT_{name}" for name in ("CONFIG_GLOBAL", "PROXY_COMMAND", "SSH", "SSH_COMMAND", "SSL_CAINFO", "SMART_HTTP")),
    *(f"AWS_{name}" for name in ("PROFILE", "ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "SESSION_TOKEN", "ROLE_ARN")),
    *("AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_DEFAULT_REGION", "GIT_CACHE_PATH"),
]
_KEPT_ERROR_BYTES = 1 << 16


def get_fetcher_environment(d: Any) -> dict[str, str]:
    """The variables that fetchers' programs see, from the datastore or else from the user's own environment."""
    original = d.getVar("BB_ORIGENV", False)
    values = {name: d.getVar(name) or (original and original.getVar(name)) for name in bb.fetch2.FETCH_EXPORT_VARS}
    return {name: value for name, value in values.items() if value}


def program_environment(d: Any) -> dict[str, str]:
    try:
        return {**os.environ, **get_fetcher_environment(d)}
    except bb.data_smart.ExpansionError:
        # PATH holds PV, and PV may hold the very revision that the program is to find.
        unversioned = d.createCopy()
        for name in ("PV", "PR"):
            unversioned.setVar(name, "fetcheravoidrecurse")
        return {**os.environ, **get_fetcher_environment(unversioned)}


def runfetchcmd(
    cmd: Any, d: Any, quiet: bool = False, cleanup: Iterable[str] | None = None, log: Any = None, workdir: Any = None
) -> str:
    """Runs shell text, or a list of arguments, for a layer's fetcher. If it fails, the paths in `cleanup` go."""
    try:
        return bb.process.run(cmd, log=log, cwd=workdir, env={**program_environment(d), "PSEUDO_DISABLED": "1"})[0]
    except bb.process.CmdError as error:
        for path in cleanup or ():
            bb.utils.remove(path, True)
        raise FetchError(str(error)) from None


def run(command: dict[str, Any], environment: dict[str, str], progress: Callable[..., None]) -> dict[str, Any]:
    """Runs a `Command` of src/fetch/model.ts, and returns its `Outcome`."""
    import subprocess

    env = {**environment, **({} if command.get("unpacks") else {"PSEUDO_DISABLED": "1"}), **command.get("env", {})}
    with ExitStack() as cleanup:

        def scratch() -> IO[bytes]:
            return cleanup.enter_context(open(os.memfd_create("fetch"), "w+b", buffering=0))

        def start(argv: list[str], **streams: Any) -> Any:
            process = cleanup.enter_context(subprocess.Popen(argv, cwd=command.get("cwd"), env=env, **streams))
            cleanup.callback(process.kill)
            return process

        source, feed_errors, feed = scratch(), scratch(), None
        source.write(os.fsencode(command.get("input") or ""))
        source.seek(0)
        output = cleanup.enter_context(open(command["into"], "wb")) if command.get("into") else scratch()
        try:
            if command.get("feed"):
                feed = start(command["feed"], stdin=source, stdout=subprocess.PIPE, stderr=feed_errors)
                source = feed.stdout
            process = start(command["argv"], stdin=source, stdout=output, stderr=subprocess.PIPE)
        except FileNotFoundError as error:
            return {"status": 127, "stdout": "", "stderr": "", "missing": error.filename}
        source.close()
        errors = _follow(process.stderr, command.get("progress") or (), progress)
        outcome = {"status": process.wait(), "fed": feed.wait() if feed else 0}
        outcome["stdout"] = "" if command.get("into") else os.fsdecode(_content(output))
        return {**outcome, "stderr": (_content(feed_errors) + errors).decode(errors="replace")}


def _content(file: IO[bytes]) -> bytes:
    file.seek(0)
    return file.read()


def _follow(stream: Any, stages: Iterable[Any], progress: Callable[..., None]) -> bytes:
    """Reads a program's messages to their end, and reports the progress that they show."""
    kept = b""
    while chunk := stream.read1():
        # The end of what came before may be the start of a line that this completes.
        recent = (kept[-40:] + chunk).decode(errors="replace")
        kept = (kept + chunk)[-_KEPT_ERROR_BYTES:]
        for pattern, start, share in stages:
            for percent, rate in re.findall(pattern, recent)[-1:]:
                progress(round(start + int(percent) * share), f"{rate}/s" if rate else None)
    return kept
