"""The order of versions, which is close to Debian's."""

from __future__ import annotations

import operator
import re
from itertools import zip_longest
from typing import Any

# A tilde sorts before the end of a version, and the end before any number.
_TILDE, _NUMBER, _LETTERS, _OTHER = -1, 0, 1, 2
_END = (_NUMBER, -1)

_RELATIONS = {
    "=": operator.eq,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">>": operator.gt,
    ">=": operator.ge,
}


class VersionStringException(Exception):
    """A version constraint that cannot be read."""


def explode_version(s: str) -> list[tuple[int, Any]]:
    """Splits a version into (rank, value) pieces: numbers, runs of letters and single other characters."""
    return [
        (_NUMBER, int(digits))
        if digits
        else (_LETTERS, letters)
        if letters
        else (_TILDE if mark == "~" else _OTHER, mark)
        for digits, letters, mark in re.findall(r"(?s)([0-9]\d*)|([a-zA-Z]+)|(.)", s)
    ]


def split_version(s: str) -> tuple[int, str, str]:
    """Splits `EPOCH:VERSION-REVISION`, of which only the version is needed."""
    fields = s.strip(" <>=").split(":")
    epoch, rest = (int(fields[0]), fields[1]) if len(fields) > 1 else (0, fields[0])
    version, dash, revision = rest.rpartition("-")
    return (epoch, version, revision) if dash else (epoch, rest, "")


def vercmp_part(a: str, b: str) -> int:
    for left, right in zip_longest(explode_version(a), explode_version(b), fillvalue=_END):
        if left != right:
            return -1 if left < right else 1
    return 0


def vercmp(ta: tuple[Any, str, str], tb: tuple[Any, str, str]) -> int:
    """Negative, zero or positive, as the first (epoch, version, revision) is older, the same or newer."""
    return int(ta[0] or 0) - int(tb[0] or 0) or vercmp_part(ta[1], tb[1]) or vercmp_part(ta[2], tb[2])


def vercmp_string(a: str, b: str) -> int:
    return vercmp(split_version(a), split_version(b))


def vercmp_string_op(a: str, b: str, op: str) -> bool:
    if op not in _RELATIONS:
        raise VersionStringException(f'Unsupported comparison operator "{op}"')
    return _RELATIONS[op](vercmp_string(a, b), 0)


def is_semver(version: str) -> bool:
    """Whether a version follows Semantic Versioning 2.0.0."""
    number, word = r"(0|[1-9]\d*)", r"[0-9A-Za-z-]+"
    label = rf"(?!0\d+(?![0-9A-Za-z-])){word}"
    return bool(re.match(rf"{number}(\.{number}){{2}}(-{label}(\.{label})*)?(\+{word}(\.{word})*)?$", version))
