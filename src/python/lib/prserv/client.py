"""The requests of the PR service."""

from __future__ import annotations

from typing import Any

import bb._engine
import bb.asyncrpc


class PRClient(bb.asyncrpc.Client):
    def __init__(self, address: str) -> None:
        super().__init__(address, "PRSERVICE 1.0")

    def _call(self, name: str, version: str | None, pkgarch: str | None, **fields: Any) -> dict[str, Any]:
        reply = self.invoke({name: dict(fields, version=version, pkgarch=pkgarch)}) or {}
        # Newer servers give revisions as text, and older layers expect numbers.
        if "history" in fields and not bb._engine.dialect()["dottedRevisions"]:
            for entry in (reply, *reply.get("datainfo", ())):
                if str(entry.get("value")).isdecimal():
                    entry["value"] = int(entry["value"])
        return reply

    def getPR(self, version: str, pkgarch: str, checksum: str, history: bool = False) -> Any:
        """The revision of a build, which is assigned if need be."""
        return self._call("get-pr", version, pkgarch, checksum=checksum, history=history).get("value")

    def test_pr(self, version: str, pkgarch: str, checksum: str, history: bool = False) -> Any:
        """The revision of a build, or None."""
        return self._call("test-pr", version, pkgarch, checksum=checksum, history=history).get("value")

    def test_package(self, version: str, pkgarch: str) -> Any:
        return self._call("test-package", version, pkgarch).get("value")

    def max_package_pr(self, version: str, pkgarch: str) -> Any:
        return self._call("max-package-pr", version, pkgarch).get("value")

    def importone(self, version: str, pkgarch: str, checksum: str, value: int | str) -> Any:
        return self._call("import-one", version, pkgarch, checksum=checksum, value=value).get("value")

    def export(
        self, version: str | None, pkgarch: str | None, checksum: str | None, colinfo: bool, history: bool = False
    ) -> tuple[Any, Any]:
        """A description of the table, if `colinfo` is set, and the matching entries."""
        reply = self._call("export", version, pkgarch, checksum=checksum, colinfo=colinfo, history=history)
        return reply["metainfo"], reply["datainfo"]

    def is_readonly(self) -> bool:
        return self.invoke({"is-readonly": {}})["readonly"]
