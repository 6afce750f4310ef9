"""The base class of the subcommands that layers bring."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from typing import Any

import bb._commands


class LayerPlugin:
    def __init__(self) -> None:
        self.tinfoil: Any = None
        self.bblayers: list[str] = []
        self.bbfile_collections: dict[str, str] = {}

    def tinfoil_init(self, tinfoil: Any) -> None:
        config = tinfoil.config_data
        self.tinfoil = tinfoil
        self.bblayers = str(config.getVar("BBLAYERS") or "").split()
        self.bbfile_collections = bb._commands.layer_folders(config.handle)

    @staticmethod
    def add_command(
        subparsers: Any,
        cmdname: str,
        function: Callable[..., Any],
        parserecipes: bool = True,
        *args: Any,
        **kwargs: Any,
    ) -> argparse.ArgumentParser:
        """Declares a subcommand. The first line of the function's docstring is its summary, and the rest its help."""
        summary, _, details = (function.__doc__ or "").partition("\n")
        texts = {"help": summary, "description": details or summary, "formatter_class": argparse.RawTextHelpFormatter}
        parser = subparsers.add_parser(cmdname, *args, **texts, **kwargs)
        parser.set_defaults(parserecipes=parserecipes, func=function)
        return parser

    def get_layer_name(self, layerdir: str) -> str:
        return layerdir.rstrip("/").rpartition(os.sep)[2]
