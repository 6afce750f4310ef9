"""Defines the metadata's `def`s and anonymous functions."""

from __future__ import annotations

from bb._code import better_compile, better_exec


def insert_method(modulename: str, code: str, fn: str, lineno: int | str) -> None:
    better_exec(better_compile(code, modulename, fn, lineno=lineno), None, code, fn)
