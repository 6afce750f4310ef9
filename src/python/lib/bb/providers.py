"""The exceptions of choosing providers. The choosing itself is in src/graph."""

import bb


class NoProvider(bb.BBHandledException):
    """Nothing provides a build-time name."""


class NoRProvider(bb.BBHandledException):
    """Nothing provides a run-time name."""


class MultipleRProvider(bb.BBHandledException):
    """The preferences for a run-time name contradict each other."""
