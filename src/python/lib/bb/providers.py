"""The exceptions of choosing providers. The choosing itself is in src/graph."""

from __future__ import annotations

from typing import Any

import bb


class NoProvider(bb.BBHandledException):
    """Nothing provides a build-time name."""


class NoRProvider(bb.BBHandledException):
    """Nothing provides a run-time name."""


class MultipleRProvider(bb.BBHandledException):
    """The preferences for a run-time name contradict each other."""


def findProviders(cfgData: Any, dataCache: Any, pkg_pn: Any = None) -> tuple[dict[str, Any], ...]:
    """The latest, preferred and required versions of the recipes in one of `Tinfoil.cooker.recipecaches`."""
    tables = dataCache.tinfoil.find_providers(dataCache.mc)
    return tuple({pn: table[pn] for pn in pkg_pn or table} for table in tables)
