"""The names that users of `bb.tinfoil` take from BitBake's cooker. The cooker's work is the engine's."""

from __future__ import annotations

from typing import NamedTuple

import bb.event


class CookerFeatures:
    HOB_EXTRA_CACHES, BASEDATASTORE_TRACKING, SEND_SANITYEVENTS, RECIPE_SIGGEN_INFO, SKIP_FRAGMENTS = range(5)


class CookerExit(bb.event.Event):
    pass


class SkippedPackage(NamedTuple):
    pn: str
    skipreason: str
    provides: list[str]
    rprovides: list[str]
