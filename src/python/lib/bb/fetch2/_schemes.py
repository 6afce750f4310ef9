"""The classes that stand for the engine's schemes, and the list to which a layer adds its own fetchers."""

from __future__ import annotations

import os
from typing import Any

from bb import _engine

from ._method import FetchMethod, forwarded


class _Builtin(FetchMethod):
    def __init_subclass__(cls, scheme: str = "", also: tuple[str, ...] = ()) -> None:
        if scheme:
            cls._scheme, cls._types = scheme, (scheme, *also)


class _Versioned(_Builtin):
    sortable_revision = forwarded("sortable_revision", tuple)

    def supports_srcrev(self) -> bool:
        return True


class Local(_Builtin, scheme="file"):
    localfile_searchpaths = forwarded("localfile_searchpaths")


class Wget(_Builtin, scheme="http", also=("https", "ftp", "ftps")):
    def check_certs(self, d: Any) -> bool:
        return d.getVar("BB_CHECK_SSL_CERTS") != "0"


class Git(_Versioned, scheme="git"):
    make_shallow_path = os.path.normpath(os.path.join(__file__, "../../../../bin/git-make-shallow"))
    gitpkgv_revision = forwarded("gitpkgv_revision", tuple)

    def cleanup_upon_failure(self) -> bool:
        return False

    def _get_repo_url(self, ud: Any) -> str:
        return self._forward("_get_repo_url", ud, None)

    def _lsremote(self, ud: Any, d: Any, search: str) -> str:
        return self._forward("_lsremote", ud, d, search.split())


class Az(Wget, scheme="az"): ...


class Crate(Wget, scheme="crate"): ...


class GoMod(Wget, scheme="gomod"): ...


class GitANNEX(Git, scheme="gitannex"): ...


class GitSM(Git, scheme="gitsm"): ...


class GoModGit(Git, scheme="gomodgit"): ...


class Bzr(_Versioned, scheme="bzr"): ...


class ClearCase(_Versioned, scheme="ccrc"): ...


class Hg(_Versioned, scheme="hg"): ...


class Perforce(_Versioned, scheme="p4"): ...


class Svn(_Versioned, scheme="svn"): ...


class Cvs(_Builtin, scheme="cvs"): ...


class GCP(_Builtin, scheme="gs"): ...


class Npm(_Builtin, scheme="npm"): ...


class NpmShrinkWrap(_Builtin, scheme="npmsw"): ...


class Osc(_Builtin, scheme="osc"): ...


class Repo(_Builtin, scheme="repo"): ...


class S3(_Builtin, scheme="s3"): ...


class SFTP(_Builtin, scheme="sftp"): ...


class SSH(_Builtin, scheme="ssh"): ...


_CLASSES = (Local, Wget, Git, Az, Crate, GoMod, GitANNEX, GitSM, GoModGit, Bzr, ClearCase, Hg, Perforce, Svn)
_CLASSES += (Cvs, GCP, Npm, NpmShrinkWrap, Osc, Repo, S3, SFTP, SSH)
BUILTIN: dict[str, FetchMethod] = {kind._scheme: kind() for kind in _CLASSES}
methods: list[FetchMethod] = list(BUILTIN.values())
_ORIGINAL = methods.copy()


def has_layer_fetchers() -> bool:
    return methods != _ORIGINAL


def is_layers(method: Any) -> bool:
    return method is not None and type(method) not in _CLASSES


def method_for(ud: Any, d: Any) -> FetchMethod | None:
    """The first fetcher that takes a URL, leaving out those of ours that a layer could not expect in this series."""
    unexpected = _engine.dialect()["foreignSchemes"]
    offered = (method for method in methods if is_layers(method) or method._scheme not in unexpected)
    return next((method for method in offered if method.supports(ud, d)), None)
