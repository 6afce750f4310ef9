"""Compiles inline Python.

References are expanded before the code runs, so an expression with `'${S}'` in it is a new text in every recipe. It is
compiled once with a blank for each quoted path, and the paths are then put among the constants of the result.
"""

from __future__ import annotations

import re
from functools import lru_cache
from types import CodeType
from typing import Any

_UNTERMINATED = ("EOL while scanning string literal", "unterminated string literal")
_QUOTED_PATH = re.compile(r"""(['"])(/[\w./+:@~-]*)\1""", re.ASCII)
# Outside a string, this is a syntax error.
_BLANK = "/?path"


def _compile(code: str, label: str) -> CodeType:
    return compile(code.strip(), f"Var <{label}>" if label else "<expansion>", "eval")


def _filled(constants: tuple[Any, ...], paths: dict[str, str]) -> tuple[Any, ...]:
    return tuple([_filled(item, paths) if type(item) is tuple else paths.get(item, item) for item in constants])


def _flat(constants: tuple[Any, ...]) -> list[Any]:
    return [each for item in constants for each in (_flat(item) if type(item) is tuple else [item])]


@lru_cache(maxsize=256)
def _template(pieces: tuple[str, ...], quotes: tuple[str, ...], label: str) -> tuple[CodeType, list[str]] | None:
    """None unless each blank is a constant of its own, and so was not joined, folded or put in an inner scope."""
    blanks = [f"{_BLANK}{number}" for number in range(len(quotes))]
    code = "".join(piece + quote + blank + quote for piece, quote, blank in zip(pieces, quotes, blanks)) + pieces[-1]
    try:
        compiled = _compile(code, label)
    except SyntaxError:
        return None
    constants = _flat(compiled.co_consts)
    return (compiled, blanks) if all(blank in constants for blank in blanks) else None


def _from_template(code: str, label: str) -> CodeType | None:
    parts = _QUOTED_PATH.split(code)
    template = len(parts) > 1 and _BLANK not in code and _template(tuple(parts[::3]), tuple(parts[1::3]), label)
    if not template:
        return None
    compiled, blanks = template
    return compiled.replace(co_consts=_filled(compiled.co_consts, dict(zip(blanks, parts[2::3]))))


@lru_cache(maxsize=512)
def compile_expression(code: str, label: str) -> tuple[CodeType, bool] | None:
    """The compiled code, and whether it has an inner scope. None means that the code ends within a string."""
    try:
        compiled = _from_template(code, label) or _compile(code, label)
    except SyntaxError as error:
        if error.msg.startswith(_UNTERMINATED):
            return None
        raise
    return compiled, CodeType in map(type, compiled.co_consts)
