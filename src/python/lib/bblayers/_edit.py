"""Edits bblayers.conf for src/cli/layers/edit.ts."""

from __future__ import annotations

import json
import sys

import bb.utils


def main() -> str | None:
    path, add, remove = json.loads(sys.argv[1])
    try:
        print(json.dumps(bb.utils.edit_bblayers_conf(path, add, remove)[1]))
    except Exception as error:
        return str(error)
    return None
