"""Changing assignments and functions in a metadata file while all else stays as it is written."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any


class _Definition:
    """An assignment or a function as it stands in a file. A function's name ends in `()`."""

    def __init__(self, name: str, opener: str, first: str) -> None:
        self.is_function = opener == "{"
        self.name = f"{name}()" if self.is_function else name
        self.closer = "}" if self.is_function else opener
        head, _, self.value = first.rstrip().partition(opener)
        self.head = head.rstrip()
        self.operator = self.head[len(self.name) :].strip()
        self.lines = [first]

    def read(self, rest: Iterator[str]) -> bool:
        """Takes the lines that belong to it. Returns whether it ends before the file does."""
        if not self.is_function:
            self.value = self.value.removesuffix("\\")
        if self.value.endswith(self.closer):
            self.value = self.value[:-1]
            return True
        for line in rest:
            self.lines.append(line)
            text = line.rstrip()
            # The last character of an assignment's line is its backslash or its closing quote.
            self.value += f"\n{text}" if self.is_function else text[:-1]
            if not text.endswith(self.closer):
                continue
            if not self.is_function:
                return True
            if self.value.count("}") > self.value.count("{"):
                self.value = self.value[:-1]
                return True
        return False

    def rewritten(self, value: str | list[str], operator: str, indent: int | str, minbreak: bool) -> list[str]:
        head = self.head if operator == self.operator else f"{self.name} {operator}"
        margin = indent if isinstance(indent, str) else " " * (len(head) + 2 if indent == -1 else indent)
        if self.is_function:
            body = margin + f"\n{margin}".join(value) + "\n" if isinstance(value, list) else value
            body = "\n" + body if isinstance(value, list) or not body.startswith("\n") else body
            return [f"{head} {{" + body.removesuffix("\n") + "\n}\n"]
        if not isinstance(value, list):
            return [f'{head} "{value}"\n']
        if len(value) <= (1 if minbreak else 0):
            return [f'{head} "{"".join(value)}"\n']
        first, *others = value if minbreak else ["", *value]
        return [f'{head} "{first} \\\n', *(f"{margin}{item} \\\n" for item in others), f'{margin}"\n']


def _opening(variable: str, match_overrides: bool) -> re.Pattern[str]:
    suffix = r"(?:_[\w${}()-]+)?" if match_overrides else ""
    if variable.endswith("()"):
        return re.compile(rf"(?P<name>{variable[:-2].rstrip()}{suffix})[ \t]*\([ \t]*\)[ \t]*(?P<opener>\{{)")
    return re.compile(rf"""(?P<name>{variable}{suffix})[ \t]*[?+:.]*=[+.]*[ \t]*(?P<opener>["'])""")


def _apply(definition: _Definition, varfunc: Callable[..., Any], output: list[str]) -> bool:
    before = list(output)
    value, operator, indent, minbreak = varfunc(definition.name, definition.value, definition.operator, output)
    operator = definition.operator if operator is None else operator
    if (value, operator) == (definition.value, definition.operator):
        touched = output != before
        output += definition.lines
        return touched
    if value is not None:
        output += definition.rewritten(value, operator, indent, minbreak)
    return True


def edit_metadata(
    meta_lines: Iterable[str], variables: Iterable[str], varfunc: Callable[..., Any], match_overrides: bool = False
) -> tuple[bool, list[str]]:
    """Lets `varfunc` change each definition of `variables`. Returns whether anything changed, and the new lines.

    The variables are regular expressions; one that ends in `()` stands for functions.
    `varfunc(name, value, operator, lines_so_far)` may change those lines, and returns four things:

    - the value: text, a list to be written one item a line, or None to drop the definition;
    - the operator, or None to keep it;
    - the indent of a list's items: text, a number of spaces, or -1 to align them with the opening quote;
    - whether a list's first item goes on the first line.
    """
    openings = [_opening(variable, match_overrides) for variable in variables]
    output: list[str] = []
    updated = just_edited = False
    lines = iter(meta_lines)
    for line in lines:
        match = next(filter(None, (opening.match(line) for opening in openings)), None)
        if not match:
            # A dropped definition leaves one blank line, not two.
            if not (just_edited and line == "\n" and output[-1:] == ["\n"]):
                output.append(line)
            just_edited = False
            continue
        definition = _Definition(match["name"], match["opener"], line)
        if not definition.read(lines):
            output += definition.lines
        elif _apply(definition, varfunc, output):
            updated = just_edited = True
    return updated, output


def write_lines(path: str, lines: list[str]) -> None:
    """Replaces a user's file in one step, so that a full disk or a crash cannot leave a part of it."""
    import shutil

    target = os.path.realpath(path)
    draft = f"{target}.{os.getpid()}.new"
    try:
        with open(draft, "w") as file:
            file.writelines(lines)
        shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        if os.path.lexists(draft):
            os.unlink(draft)


def edit_metadata_file(meta_file: str, variables: Iterable[str], varfunc: Callable[..., Any]) -> bool:
    """`edit_metadata` on a file, which is written only if something changes."""
    with open(meta_file) as file:
        updated, lines = edit_metadata(file, variables, varfunc)
    if updated:
        write_lines(meta_file, lines)
    return updated
