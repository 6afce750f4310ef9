"""The hashes that follow from the content of a signature file."""

from __future__ import annotations

import os
from typing import Any

import bb._engine


def sha256(text: str) -> str:
    import hashlib

    return hashlib.sha256(text.encode()).hexdigest()


def path_in_folder(path: str) -> str:
    """`./NAME` for a file found by walking a folder, whose path has `/./` after the folder. Empty for other files."""
    pieces = path.split("/./")
    return f"./{pieces[1]}" if len(pieces) > 1 else ""


def clean_checksum_file_path(file_checksum_tuple: tuple[str, str]) -> str:
    """The key by which the files of a task are put in order."""
    path = file_checksum_tuple[0]
    return path_in_folder(path) or (os.path.basename(path) if bb._engine.dialect()["checksumsSortByName"] else path)


def calc_basehash(sigdata: dict[str, Any]) -> str:
    def text(name: str) -> str:
        value = sigdata["varvals"][name]
        return "" if value is None else str(value)

    return sha256(text(sigdata["task"]) + "".join(name + text(name) for name in sorted(sigdata["taskdeps"])))


def calc_taskhash(sigdata: dict[str, Any]) -> str:
    pieces = [sigdata["basehash"], *map(sigdata["runtaskhashes"].__getitem__, sigdata["runtaskdeps"])]
    pieces += ((name if "./" in name else "") + digest for name, digest in sigdata["file_checksum_values"] if digest)
    pieces.append(sigdata.get("taint", "").removeprefix("nostamp:"))
    return sha256("".join(pieces))
