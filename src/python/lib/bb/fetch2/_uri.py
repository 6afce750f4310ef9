"""URLs. The engine parses them; every variant of a recipe asks about the same ones, so its answers are kept."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any
from urllib.parse import quote, unquote

from bb import _engine

_PARTS = ("type", "host", "path", "user", "pswd", "parm")
Decoded = tuple[str, str, str, str, str, dict[str, str]]


@lru_cache(maxsize=1024)
def _parse(operation: str, url: str) -> dict[str, Any]:
    return _engine.call(operation, url)


def _decode(operation: str, url: str) -> Decoded:
    found = _parse(operation, url)
    return found["type"], found["host"], found["path"], found["user"], found["pswd"], dict(found["parm"])


def decodeurl(url: str) -> Decoded:
    """The scheme, host, path, user, password and parameters of a URL."""
    return _decode("fetch.decode", url)


def decodemirrorurl(url: str) -> Decoded:
    """The same for a URL whose parts may be regular expressions."""
    return _decode("fetch.decodeMirror", url)


def encodeurl(decoded: Sequence[Any]) -> str:
    parts: dict[str, Any] = {name: value or "" for name, value in zip(_PARTS, decoded)}
    parts["parm"] = {name: value if value is None else str(value) for name, value in dict(parts["parm"]).items()}
    return _engine.call("fetch.encode", parts)


class URI:
    """A URL whose parts can be read and changed. `str()` puts them together again."""

    scheme = userinfo = hostname = _path = ""
    port: int | None = None
    relative = False

    def __init__(self, uri: str | None = None) -> None:
        self.params: dict[str, Any] = {}
        self.query: dict[str, Any] = {}
        if uri:
            found = _parse("fetch.uri", uri)
            self.scheme, self.userinfo, self.path = found["scheme"], found["userinfo"], found["path"]
            self.hostname, self.port = found["hostname"], found["port"]
            self.params.update(found["params"])
            self.query.update(found["query"])

    def __str__(self) -> str:
        server = f"{'' if self.relative else '//'}{self.userinfo and self.userinfo + '@'}{self.hostport}"
        query = "&".join(f"{name}={value}" if value else name for name, value in self.query.items())
        params = "".join(f";{name}" if value is None else f";{name}={value}" for name, value in self.params.items())
        return f"{self.scheme}:{server}{self.path_quoted}{query and '?' + query}{params}"

    @property
    def hostport(self) -> str:
        return f"{self.hostname}:{self.port}" if self.port else self.hostname

    @property
    def path(self) -> str:
        return self._path

    @path.setter
    def path(self, text: str) -> None:
        self._path, self.relative = text, bool(text) and not text.startswith("/")

    @property
    def path_quoted(self) -> str:
        return quote(self._path)

    @path_quoted.setter
    def path_quoted(self, text: str) -> None:
        self.path = unquote(text)

    @property
    def username(self) -> str:
        return self.userinfo.partition(":")[0]

    @username.setter
    def username(self, text: str) -> None:
        self.userinfo = f"{text}:{self.password}" if self.password else text

    @property
    def password(self) -> str:
        return self.userinfo.partition(":")[2]

    @password.setter
    def password(self, text: str) -> None:
        self.userinfo = f"{self.username}:{text}"
