"""Checksums of files, in hexadecimal."""

from __future__ import annotations

from collections.abc import Iterable

_CHUNK_BYTES = 1 << 18


def _digest(algorithm: str, chunks: Iterable[bytes]) -> str:
    import hashlib

    # A host in FIPS mode refuses MD5 unless it is told that no secret depends on it.
    state = hashlib.new(algorithm, usedforsecurity=False)
    for chunk in chunks:
        state.update(chunk)
    return state.hexdigest()


def _digest_file(algorithm: str, filename: str) -> str:
    with open(filename, "rb", buffering=0) as file:
        return _digest(algorithm, iter(lambda: file.read(_CHUNK_BYTES), b""))


def md5_file(filename: str) -> str:
    return _digest_file("md5", filename)


def sha1_file(filename: str) -> str:
    return _digest_file("sha1", filename)


def sha256_file(filename: str) -> str:
    return _digest_file("sha256", filename)


def sha384_file(filename: str) -> str:
    return _digest_file("sha384", filename)


def sha512_file(filename: str) -> str:
    return _digest_file("sha512", filename)


def goh1_file(filename: str) -> str:
    """Go's `h1` checksum of a module's zip archive or, for any other file, of a go.mod."""
    import zipfile

    try:
        with zipfile.ZipFile(filename) as module:
            members = [(name, _digest("sha256", [module.read(name)])) for name in sorted(module.namelist())]
    except zipfile.BadZipFile:
        members = [("go.mod", sha256_file(filename))]
    return _digest("sha256", (f"{digest}  {name}\n".encode() for name, digest in members))
