"""What the commands of src/cli ask of Python."""

from __future__ import annotations

import bb.parse.ast
from bb.data_smart import DataSmart


def run_anonymous_functions(handle: int) -> None:
    bb.parse.ast.runAnonFuncs(DataSmart.of(handle))
