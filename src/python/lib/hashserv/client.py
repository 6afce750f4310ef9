"""The requests of the hash equivalence service."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import bb.asyncrpc


class Client(bb.asyncrpc.Client):
    def __init__(self, address: str, username: str | None = None, password: str | None = None) -> None:
        super().__init__(address, "OEHASHEQUIV 1.1")
        self.username, self.password = username, password
        self._acting_as: str | None = None

    def _login(self) -> list[dict[str, Any]]:
        requests = [{"auth": {"username": self.username, "token": self.password}}] if self.username else []
        return [*requests, {"become-user": {"username": self._acting_as}}] if self._acting_as else requests

    def _call(self, name: str, /, **fields: Any) -> Any:
        return self.invoke({name: {key: value for key, value in fields.items() if value is not None}})

    # Hashes

    def get_unihash_batch(self, args: Iterable[tuple[str, str]]) -> list[str | None]:
        """The unihash, if there is one, for each method and task hash."""
        return [reply or None for reply in self._stream_lines("get-stream", map(" ".join, args))]

    def get_unihash(self, method: str, taskhash: str) -> str | None:
        return self.get_unihash_batch([(method, taskhash)])[0]

    def unihash_exists_batch(self, unihashes: Iterable[str]) -> list[bool]:
        return [reply == "true" for reply in self._stream_lines("exists-stream", unihashes)]

    def unihash_exists(self, unihash: str) -> bool:
        return all(self.unihash_exists_batch([unihash]))

    def get_taskhash(self, method: str, taskhash: str, all_properties: bool = False) -> Any:
        return self._call("get", method=method, taskhash=taskhash, all=all_properties)

    def get_outhash(self, method: str, outhash: str, taskhash: str, with_unihash: bool = True) -> Any:
        return self._call("get-outhash", method=method, outhash=outhash, taskhash=taskhash, with_unihash=with_unihash)

    def report_unihash(self, taskhash: str, method: str, outhash: str, unihash: str, extra: Any = ()) -> Any:
        return self._call("report", **dict(extra, taskhash=taskhash, method=method, outhash=outhash, unihash=unihash))

    def report_unihash_equiv(self, taskhash: str, method: str, unihash: str, extra: Any = ()) -> Any:
        return self._call("report-equiv", **dict(extra, taskhash=taskhash, method=method, unihash=unihash))

    # Upkeep

    def get_stats(self) -> Any:
        return self._call("get-stats")

    def reset_stats(self) -> Any:
        return self._call("reset-stats")

    def backfill_wait(self) -> int:
        return self._call("backfill-wait")["tasks"]

    def remove(self, where: dict[str, str]) -> Any:
        return self._call("remove", where=where)

    def clean_unused(self, max_age: float) -> Any:
        return self._call("clean-unused", max_age_seconds=max_age)

    def get_db_usage(self) -> Any:
        return self._call("get-db-usage")["usage"]

    def get_db_query_columns(self) -> list[str]:
        return self._call("get-db-query-columns")["columns"]

    def gc_status(self) -> Any:
        return self._call("gc-status")

    def gc_mark(self, mark: str, where: dict[str, str]) -> Any:
        return self._call("gc-mark", mark=mark, where=where)

    def gc_mark_stream(self, mark: str, rows: Iterable[str]) -> dict[str, int]:
        """Each row is conditions, as in `unihash VALUE method VALUE`."""
        conditions = (dict(zip(words[::2], words[1::2])) for words in map(str.split, rows))
        replies = self._stream_lines("gc-mark-stream", (json.dumps({"mark": mark, "where": c}) for c in conditions))
        return {"count": sum(json.loads(reply)["count"] for reply in replies)}

    def gc_sweep(self, mark: str) -> Any:
        return self._call("gc-sweep", mark=mark)

    # Users

    def auth(self, username: str, token: str) -> Any:
        user = self._call("auth", username=username, token=token)
        self.username, self.password, self._acting_as = username, token, None
        return user

    def become_user(self, username: str) -> Any:
        user = self._call("become-user", username=username)
        self._acting_as = None if username == self.username else username
        return user

    def refresh_token(self, username: str | None = None) -> Any:
        user = self._call("refresh-token", username=username)
        if user["username"] == self.username:
            self.password = user["token"]
        return user

    def get_user(self, username: str | None = None) -> Any:
        return self._call("get-user", username=username)

    def get_all_users(self) -> list[Any]:
        return self._call("get-all-users")["users"]

    def new_user(self, username: str, permissions: list[str]) -> Any:
        return self._call("new-user", username=username, permissions=permissions)

    def set_user_perms(self, username: str, permissions: list[str]) -> Any:
        return self._call("set-user-perms", username=username, permissions=permissions)

    def delete_user(self, username: str) -> Any:
        return self._call("delete-user", username=username)
