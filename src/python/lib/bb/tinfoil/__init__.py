"""The interface through which scripts query and build a build folder.

The script's own Python runs the metadata, so the datastores that it gets are real ones. src/tinfoil does the work.
"""

from __future__ import annotations

import logging
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import bb.command
import bb.cooker
import bb.msg
import bb.providers
from bb.data_smart import DataSmart

from ._link import Link, TinfoilCommandFailed
from ._mailbox import LOG_RECORD
from ._named import JOBS, QUERIES
from ._tables import Cooker, TinfoilRecipeInfo

TinfoilDataStoreConnector = DataSmart

_BUILD_EVENTS = [
    LOG_RECORD,
    *(f"bb.event.{name}" for name in ("BuildStarted", "BuildCompleted", "NoProvider")),
    *(f"bb.build.Task{name}" for name in ("Started", "Progress", "Succeeded", "Failed", "FailedSilent")),
    *(f"bb.runqueue.{queue}QueueTaskStarted" for queue in ("run", "scene")),
    *(f"bb.command.Command{name}" for name in ("Completed", "Failed")),
]


class TinfoilUIException(Exception):
    """Parsing failed, and has said why."""

    def __init__(self, returncode: int) -> None:
        super().__init__(returncode)
        self.returncode = returncode


class TinfoilConfigParameters:
    """Options by the names of `bitbake`'s: `prefile`, `postfile`, `force`, `halt`, `dry_run` and the setscene ones."""

    def __init__(self, config_only: bool, **options: Any) -> None:
        vars(self).update({"parse_only": not config_only, **options})


class Tinfoil:
    def __init__(self, output: Any = None, tracking: bool = False, setup_logging: bool = True) -> None:
        self.logger = logging.getLogger("BitBake")
        self.tracking = tracking
        self.quiet = 0
        self.recipes_parsed = False
        self.cooker: Any = None
        self.server_connection: Link | None = None
        self._handlers, self._level = self.logger.handlers[:], self.logger.level
        if setup_logging:
            bb.msg.logger_create("BitBake", output or sys.stdout)

    def __enter__(self) -> Tinfoil:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.shutdown()

    @property
    def _link(self) -> Link:
        if not self.server_connection:
            raise Exception("Not connected to server (did you call .prepare()?)")
        return self.server_connection

    def _ask(self, operation: str, *args: Any) -> Any:
        return self._link.ask(operation, *args)

    def _work(self, operation: str, *args: Any, shown: bool = False) -> Any:
        """For what takes long. Unless it is `shown` on the terminal, its messages are events."""
        return self._link.work(operation, args, shown, self.quiet)

    @property
    def config_data(self) -> Any:
        return self.server_connection and self.server_connection.configuration()

    @property
    def cooker_data(self) -> Any:
        return self.cooker.recipecaches[""]

    def prepare(
        self, config_only: bool = False, config_params: Any = None, quiet: int = 0, extra_features: Any = None
    ) -> None:
        """Parses the configuration, and unless `config_only` is set the recipes. It locks the build folder."""
        self.quiet = quiet
        features = extra_features or []
        tracking = self.tracking or bb.cooker.CookerFeatures.BASEDATASTORE_TRACKING in features
        options = dict(vars(config_params)) if config_params else {}
        options["skip_fragments"] = bb.cooker.CookerFeatures.SKIP_FRAGMENTS in features
        if self.server_connection:
            self.server_connection.close()
        self.server_connection = None
        try:
            self.server_connection = Link(options, tracking, config_only)
        except TinfoilCommandFailed as error:
            if config_only:
                raise
            self.logger.error(str(error))
            raise TinfoilUIException(1) from None
        self.cooker = Cooker(self, self._ask("multiconfigs"))
        if not config_only:
            self.parse_recipes()

    def shutdown(self) -> None:
        link, self.server_connection = self.server_connection, None
        try:
            if link:
                link.close()
        finally:
            self.logger.handlers[:] = self._handlers
            self.logger.setLevel(self._level)

    def parse_recipes(self) -> None:
        self.modified_files()
        if not self._work("parse", shown=True):
            raise TinfoilUIException(1)
        self.recipes_parsed = True

    parseRecipes = parse_recipes

    def modified_files(self) -> None:
        """Says that metadata has changed on disk. What is asked next is answered from the new."""
        self._link.invalidate()
        self.cooker = Cooker(self, self.cooker.multiconfigs)

    # Commands and their events

    def run_command(self, command: str, *params: Any, handle_events: bool = True) -> Any:
        """Returns the answer, or True for a command whose outcome comes through `wait_event`."""
        if command in QUERIES:
            return QUERIES[command](self, *params)
        if command not in JOBS:
            raise TinfoilCommandFailed(f"bunbake does not have the command {command}")
        self._finish(lambda: JOBS[command](self, *params))
        return True

    def _finish(self, job: Callable[[], Any]) -> bool:
        post = self._link.mailbox.post
        try:
            result = job()
        except TinfoilCommandFailed as error:
            post(bb.command.CommandFailed(str(error)))
            return False
        if not isinstance(result, bool):
            post(result)
        post(bb.command.CommandCompleted() if result else bb.command.CommandFailed(""))
        return bool(result)

    def set_event_mask(self, eventlist: list[str]) -> None:
        self._link.mailbox.events.clear()
        self._link.mailbox.mask = list(eventlist)

    def wait_event(self, timeout: float = 0) -> Any:
        events = self._link.mailbox.events
        if not events:
            # Nothing can arrive, but a caller that polls must not spin.
            time.sleep(min(timeout or 0, 1))
        return events.popleft() if events else None

    # Building

    def _build(self, args: tuple[Any, ...], extra_events: Any, event_callback: Callable[[Any], Any] | None) -> bool:
        mailbox = self._link.mailbox
        self.set_event_mask([*_BUILD_EVENTS, *(extra_events or ())] if event_callback else [])
        mailbox.callback = event_callback
        try:
            return self._finish(lambda: self._work(*args, shown=True))
        finally:
            mailbox.callback = None

    def build_targets(
        self,
        targets: str | list[str],
        task: str | None = None,
        handle_events: bool = True,
        extra_events: list[str] | None = None,
        event_callback: Callable[[Any], Any] | None = None,
    ) -> bool:
        """Returns whether the build succeeded. Without `handle_events`, that comes through `wait_event`."""
        names = targets.split() if isinstance(targets, str) else list(targets)
        if not handle_events:
            return self.run_command("buildTargets", names, task)
        return self._build(("build", names, task), extra_events, event_callback)

    def build_file(self, buildfile: str, task: str, internal: bool = True) -> bool:
        return self.run_command("buildFile", buildfile, task, internal)

    def build_file_sync(self, buildfile: str, task: str, extra_events: Any = None, event_callback: Any = None) -> bool:
        return self._build(("buildFile", buildfile, task), extra_events, event_callback)

    # Recipes

    def get_overlayed_recipes(self, mc: str = "") -> dict[str, list[str]]:
        return defaultdict(list, self._ask("files", mc)["overlays"])

    def get_file_appends(self, fn: str, mc: str = "") -> tuple[str, ...]:
        return tuple(self._ask("appends", mc, fn))

    def get_skipped_recipes(self, mc: str = "") -> dict[str, bb.cooker.SkippedPackage]:
        return {fn: bb.cooker.SkippedPackage(*row) for fn, row in self._ask("table", mc, "skipped").items()}

    def get_all_providers(self, mc: str = "") -> dict[str, list[tuple[Any, str]]]:
        tables = self.cooker.recipecaches[mc]
        return defaultdict(list, {pn: [(tables.pkg_pepvpr[fn], fn) for fn in fns] for pn, fns in tables.pkg_pn.items()})

    def find_providers(self, mc: str = "") -> tuple[dict[str, Any], ...]:
        """By recipe: the latest version with its file, the preferred one with its file, and whether it is required."""
        versions = self.cooker.recipecaches[mc].pkg_pepvpr
        choices = self._ask("table", mc, "choices").items()
        latest, preferred = ({pn: (versions.get(row[at]), row[at]) for pn, row in choices} for at in (0, 1))
        return latest, preferred, {pn: row[2] for pn, row in choices}

    def find_best_provider(self, pn: str) -> tuple[Any, ...]:
        """Only the last of the four values is filled in: the file, or None."""
        return None, None, None, self._ask("provider", pn)

    def get_runtime_providers(self, rdep: str, mc: str = "") -> tuple[list[str], str | None]:
        return tuple(self._ask("runtimeProviders", mc, rdep))

    def get_recipe_file(self, pn: str) -> str:
        fn = self._ask("provider", pn)
        if not fn:
            raise bb.providers.NoProvider(self._ask("absence", pn))
        return fn

    def get_recipe_info(self, pn: str, mc: str = "") -> TinfoilRecipeInfo | None:
        tables = self.cooker.recipecaches[mc]
        fn = self._ask("provider", f"mc:{mc}:{pn}" if mc else pn)
        if not fn:
            return None
        return TinfoilRecipeInfo(tables, self.config_data, tables.pkg_fn[fn], fn, tables.pkg_pn[tables.pkg_fn[fn]])

    def all_recipes(self, mc: str = "", sort: bool = True) -> Iterator[TinfoilRecipeInfo]:
        names = self.cooker.recipecaches[mc].pkg_pn
        return filter(None, (self.get_recipe_info(pn, mc) for pn in (sorted if sort else list)(names)))

    def all_recipe_files(self, mc: str = "", variants: bool = True, preferred_only: bool = False) -> Iterator[str]:
        files = [each.fn for each in self.all_recipes(mc)] if preferred_only else self.cooker.recipecaches[mc].pkg_fn
        return (fn for fn in sorted(files) if variants or not fn.startswith("virtual:"))

    def parse_recipe(self, pn: str) -> Any:
        return self.parse_recipe_file(self.get_recipe_file(pn))

    def parse_recipe_file(
        self, fn: str, appends: bool = True, appendlist: list[str] | None = None, config_data: Any = None
    ) -> Any:
        """`appendlist` takes the place of the recipe's own bbappends, and `config_data` that of the configuration."""
        chosen = (None if appendlist is None else list(appendlist)) if appends else []
        return DataSmart.of(self._ask("parseFile", fn, chosen, None if config_data is None else config_data.handle))

    def finalizeData(self) -> Any:
        """A copy of the configuration as `bitbake -e` shows it."""
        return DataSmart.of(self._ask("finalise"))
