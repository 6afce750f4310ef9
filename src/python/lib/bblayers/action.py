"""Lets a layer's subcommand add and remove layers, as `create-layer --add-layer` does."""

from __future__ import annotations

import argparse
import subprocess
from typing import Any

from bblayers.common import LayerPlugin

import bb._commands


def _change(plugin: Any, subcommand: str, args: argparse.Namespace) -> int:
    forced = ["--force"] if getattr(args, "force", False) else []
    status = subprocess.call([*bb._commands.program(), "layers", "--quiet", *forced, subcommand, "--", *args.layerdir])
    plugin.tinfoil.modified_files()
    return status


class ActionPlugin(LayerPlugin):
    """Plugins call these with themselves as `self`, without deriving from this class."""

    def do_add_layer(self, args: argparse.Namespace) -> int:
        return _change(self, "add-layer", args)

    def do_remove_layer(self, args: argparse.Namespace) -> int:
        return _change(self, "remove-layer", args)
