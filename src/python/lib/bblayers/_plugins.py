"""Runs a subcommand that a layer brings. See src/cli/plugins.ts."""

from __future__ import annotations

import argparse
import difflib
import json
import logging
import os
import sys
from typing import Any

import bb
import bb.cooker
import bb.msg
import bb.tinfoil
import bb.utils


def _global_options(tool: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=tool, add_help=False)
    parser.add_argument("-d", "--debug", action="store_true", help="Show debug messages")
    parser.add_argument("-q", "--quiet", action="store_true", help="Show errors only")
    parser.add_argument("-F", "--force", action="count", default=0, help="Add layers without checking that they parse")
    parser.add_argument("--color", choices=["auto", "always", "never"], default="auto", help="When to use colour")
    return parser


def _register(tinfoil: bb.tinfoil.Tinfoil, folder: str, subparsers: Any, logger: logging.Logger) -> None:
    plugins: list[Any] = []
    for layer in tinfoil.config_data.getVar("BBPATH").split(":"):
        bb.utils.load_plugins(logger, plugins, os.path.join(layer, "lib", folder))
    for plugin in plugins:
        for hook, argument in (("tinfoil_init", tinfoil), ("register_commands", subparsers)):
            if hasattr(plugin, hook):
                getattr(plugin, hook)(argument)


def _run(tool: str, folder: str, built_in: list[str]) -> Any:
    parser = _global_options(tool)
    options, rest = parser.parse_known_args()
    only_listing = bool(built_in) and rest[:1] in (["-h"], ["--help"])
    level = logging.ERROR if options.quiet or only_listing else logging.DEBUG if options.debug else logging.INFO
    logger = bb.msg.logger_create(tool, sys.stdout, level, color=options.color)
    # A fragment that does not parse must not keep anyone from disabling it.
    features = [] if built_in else [bb.cooker.CookerFeatures.SKIP_FRAGMENTS]

    with bb.tinfoil.Tinfoil(tracking=True) as tinfoil:
        tinfoil.logger.setLevel(level)
        tinfoil.prepare(config_only=True, extra_features=features)
        if only_listing:
            parser = argparse.ArgumentParser(usage=argparse.SUPPRESS, add_help=False)
        else:
            parser.add_argument("-h", "--help", action="help", help="Show this help")
        subparsers = parser.add_subparsers(title="Subcommands from layers", metavar="SUBCOMMAND", required=True)
        _register(tinfoil, folder, subparsers, logger)
        if only_listing:
            return print(f"\n{parser.format_help()}" if subparsers.choices else "", end="")
        if rest and not rest[0].startswith("-") and rest[0] not in subparsers.choices:
            similar = difflib.get_close_matches(rest[0], [*built_in, *subparsers.choices], 1)
            advice = f"did you mean {similar[0]}?" if similar else "--help lists them"
            parser.exit(2, f"ERROR: neither {tool} nor a layer has the subcommand {rest[0]}; {advice}\n")
        args = parser.parse_args(rest, options)
        if getattr(args, "parserecipes", False):
            tinfoil.parse_recipes()
        return args.func(args)


def main() -> Any:
    tool, folder, built_in = json.loads(sys.argv.pop(1))
    sys.argv[0] = tool
    try:
        return _run(tool, folder, built_in)
    except (bb.BBHandledException, bb.tinfoil.TinfoilUIException):
        return 1
    except bb.tinfoil.TinfoilCommandFailed as error:
        return f"ERROR: {error}"
