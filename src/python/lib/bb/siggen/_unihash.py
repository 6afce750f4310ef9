"""Hash equivalence: a task whose output equals an earlier one's takes on that one's unihash."""

from __future__ import annotations

import importlib
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import bb
import bb.utils

from ._recipes import multiconfig_of

# The mix-in comes before a handler in a class's bases, and relies on that handler's state.
if TYPE_CHECKING:
    from ._basic import SignatureGeneratorBasicHash as _Handler
else:
    _Handler = object

hashequiv_logger = logging.getLogger("BitBake.SigGen.HashEquiv")

HASHSERV_ENVVARS = ["HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY", "SSL_CERT_DIR", "SSL_CERT_FILE"]
_TASK_DATA = ("server", "method", "extramethod", "username", "password", "env")


def check_hashserv_unihash(unihash: str) -> str:
    import hashserv

    if not hashserv.is_valid_unihash(unihash):
        bb.fatal(f"The hash equivalence server returned {unihash!r:.100}, which is not a unihash")
    return unihash


class SignatureGeneratorUniHashMixIn(_Handler):
    """A handler that has this sets `server`, and `method`: the name of the function that hashes a task's output."""

    server: str
    method: str
    _client: Any = None

    def __init__(self, data: Any) -> None:
        self.username: str | None = None
        self.password: str | None = None
        # By task id: a suffix for the method, which keeps outputs apart that only look the same.
        self.extramethod: dict[str, str] = {}
        self.unihash_exists_cache: set[str] = set()
        self._cache_keys: dict[str, str] = {}
        sources = [source for source in (data.getVar("BB_ORIGENV"), data) if source is not None]
        self.env = {name: value for source in sources for name in HASHSERV_ENVVARS if (value := source.getVar(name))}
        super().__init__(data)

    def get_taskdata(self) -> tuple[Any, ...]:
        return (*(getattr(self, name) for name in _TASK_DATA), *super().get_taskdata())

    def set_taskdata(self, data: tuple[Any, ...]) -> None:
        vars(self).update(zip(_TASK_DATA, data))
        super().set_taskdata(data[len(_TASK_DATA) :])

    def reset(self, data: Any) -> None:
        self._disconnect()
        super().reset(data)

    def exit(self) -> None:
        self._disconnect()
        super().exit()

    # The server

    def get_hashserv_creds(self) -> dict[str, str]:
        return {"username": self.username, "password": self.password} if self.username and self.password else {}

    @contextmanager
    def client(self) -> Iterator[Any]:
        import hashserv

        if self._client is None or self._client.address != self.server:
            self._disconnect()
            self._client = hashserv.create_client(self.server, **self.get_hashserv_creds())
        with bb.utils.environment(**self.env):
            yield self._client

    def _disconnect(self) -> None:
        if self._client is not None:
            self._client.close()
        self._client = None

    def _ask(self, request: str, *args: Any) -> Any:
        """None if the server is out of reach. The build goes on then, and only reuses less."""
        from bb.asyncrpc import InvokeError

        try:
            with self.client() as client:
                return getattr(client, request)(*args)
        except ConnectionError as error:
            bb.warnonce(f"Error contacting Hash Equivalence Server {error}")
        except (InvokeError, ValueError) as error:
            bb.fatal(f"Cannot use the hash equivalence server {self.server} (BB_HASHSERVE): {error}")
        return None

    def _get_method(self, tid: str) -> str:
        return self.method + self.extramethod.get(tid, "")

    # Looking up

    def _cache_key(self, tid: str) -> str:
        key = self._cache_keys[tid] = f"{multiconfig_of(tid)}:{self.tidtopn[tid]}:{tid.rpartition(':')[2]}"
        return key

    def _get_unihash(self, tid: str, checkkey: str | None = None) -> str | None:
        """The unihash that is on record for the task, if that was for its present task hash, or for `checkkey`."""
        if tid not in self.tidtopn:
            return None
        entry = self.unitaskhashes.get(self._cache_keys.get(tid) or self._cache_key(tid))
        return entry[1] if entry and entry[0] == (checkkey or self.taskhash[tid]) else None

    def set_unihash(self, tid: str, unihash: str) -> None:
        self.unihash[tid] = unihash
        self.unitaskhashes[self._cache_key(tid)] = (self.taskhash[tid], unihash)

    def get_stampfile_hash(self, tid: str) -> str:
        return (tid in self.taskhash and self._get_unihash(tid)) or super().get_stampfile_hash(tid)

    def get_cached_unihash(self, tid: str) -> str | None:
        # Only a task with a setscene variant has an output to compare.
        if self.setscenetasks and tid not in self.setscenetasks:
            self.unihash[tid] = None
            return self.taskhash[tid]
        if unihash := self._get_unihash(tid):
            self.unihash[tid] = unihash
        return unihash

    def get_unihash(self, tid: str) -> str:
        return self.get_cached_unihash(tid) or self.get_unihashes([tid])[tid]

    def get_unihashes(self, tids: Iterable[str]) -> dict[str, str]:
        """Asks the server, in one batch, about the tasks that are not on record."""
        found = {tid: self.get_cached_unihash(tid) or "" for tid in tids}
        if unknown := [tid for tid, unihash in found.items() if not unihash]:
            replies = self._ask("get_unihash_batch", [(self._get_method(tid), self.taskhash[tid]) for tid in unknown])
            for tid, reply in zip(unknown, replies or [None] * len(unknown)):
                found[tid] = check_hashserv_unihash(reply) if reply else self.taskhash[tid]
                self.set_unihash(tid, found[tid])
                if found[tid] != self.taskhash[tid]:
                    hashequiv_logger.debug("%s gives %s the unihash %s", self.server, tid, reply)
        return found

    def unihashes_exist(self, query: dict[Any, str]) -> dict[Any, bool]:
        """For each key, whether the server knows its unihash."""
        if unknown := list(set(query.values()) - self.unihash_exists_cache):
            replies = self._ask("unihash_exists_batch", unknown) or ()
            self.unihash_exists_cache.update(unihash for unihash, exists in zip(unknown, replies) if exists)
        return {key: unihash in self.unihash_exists_cache for key, unihash in query.items()}

    # Reporting

    def _hash_output(self, path: str, task: str, d: Any) -> tuple[str, str]:
        """Runs the method. Returns the hash, and the path of the file in which it has listed what it hashed."""
        module, _, name = self.method.rpartition(".")
        function = getattr(importlib.import_module(module), name) if module else bb.utils.better_eval(name, {})
        link = os.path.join(d.getVar("T"), f"depsig.do_{task}")
        listing = f"{link}.{os.getpid()}"
        with open(listing, "w+b") as sigfile:
            with suppress(FileNotFoundError):
                os.unlink(link)
            with suppress(OSError):
                os.symlink(os.path.basename(listing), link)
            return function(path, sigfile, task, d), listing

    def report_unihash(self, path: str, task: str, d: Any) -> None:
        """In a task: reports the output in `path`, and takes on the unihash that the server answers with."""
        tid = f"{d.getVar('BB_FILENAME')}:do_{task}"
        taskhash, unihash = d.getVar("BB_TASKHASH"), d.getVar("BB_UNIHASH", False)
        # The hashes differ for a task whose signature is locked.
        if (self.setscenetasks and tid not in self.setscenetasks) or taskhash != self.taskhash[tid]:
            return
        if (recorded := self._get_unihash(tid, taskhash)) != unihash:
            bb.fatal(f"BB_UNIHASH is {unihash}, but the unihash on record for {tid} is {recorded}")

        outhash, listing = self._hash_output(path, task, d)
        details = {"owner": owner} if (owner := d.getVar("SSTATE_HASHEQUIV_OWNER")) else {}
        if d.getVar("SSTATE_HASHEQUIV_REPORT_TASKDATA") == "1":
            with open(listing, encoding="utf-8", errors="replace", newline="") as file:
                details.update(
                    {name: d.getVar(name) for name in ("PN", "PV", "PR")}, task=task, outhash_siginfo=file.read()
                )

        reply = self._ask("report_unihash", taskhash, self._get_method(tid), outhash, unihash, details)
        if reply and (answer := check_hashserv_unihash(reply["unihash"])) != unihash:
            hashequiv_logger.debug(
                "Task %s unihash changed %s -> %s by server %s", taskhash, unihash, answer, self.server
            )
            bb.event.fire(bb.runqueue.taskUniHashUpdate(tid, answer), d)
            self.set_unihash(tid, answer)
            d.setVar("BB_UNIHASH", answer)

    def report_unihash_equiv(
        self, tid: str, taskhash: str, wanted_unihash: str, current_unihash: str, datacaches: Any
    ) -> bool:
        """Asks that a task hash map to `wanted_unihash`. Returns whether that changed the task's unihash."""
        from bb.asyncrpc import InvokeError

        try:
            with self.client() as client:
                reply = client.report_unihash_equiv(taskhash, self._get_method(tid), wanted_unihash)
        except (ConnectionError, InvokeError) as error:
            # A server that is read-only, or wants a login, declines this; the task then runs again.
            bb.warnonce(f"The hash equivalence server {self.server} did not take an equivalence: {error}")
            return False
        granted = bool(reply) and check_hashserv_unihash(reply["unihash"]) == wanted_unihash != current_unihash
        if granted:
            self.set_unihash(tid, wanted_unihash)
        return granted
