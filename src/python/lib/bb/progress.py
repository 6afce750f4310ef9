"""Turning a task's output, or its stages, into progress events."""

from __future__ import annotations

import math
import re
import sys
import time
from collections.abc import Sequence
from typing import Any

import bb

ANSI_ESCAPE_REGEX = re.compile(r"\x1b\[[\x30-\x3f]*[\x20-\x2f]*[\x40-\x7e]")


def filter_color_n(string: str) -> tuple[str, int]:
    """The text without its terminal control sequences, and how many there were."""
    return ANSI_ESCAPE_REGEX.subn("", string)


def filter_color(string: str) -> str:
    return filter_color_n(string)[0]


class ProgressHandler:
    """A file that passes on what is written to it. A subclass reads the text and calls `update`."""

    def __init__(self, d: Any, outfile: Any = None) -> None:
        self._data = d
        self._outfile = outfile or bb.build.StdoutNoopContextManager()
        self._progress: float = 0
        self._lastevent = 0.0

    def __enter__(self) -> ProgressHandler:
        self._outfile.__enter__()
        return self

    def __exit__(self, *excinfo: object) -> None:
        self._outfile.__exit__(*excinfo)

    def write(self, string: str) -> None:
        self._outfile.write(string)

    def flush(self) -> None:
        self._outfile.flush()

    def update(self, progress: float, rate: str | None = None) -> None:
        """Reports a percentage; a negative one means that it is unknown. The same one is repeated once a second."""
        percent, now = min(progress, 100), time.time()
        if percent != self._progress or now - self._lastevent > 1:
            self._progress, self._lastevent = percent, now
            self._fire_progress(percent, rate)

    def _fire_progress(self, taskprogress: float, rate: str | None = None) -> None:
        bb.event.fire(bb.build.TaskProgress(taskprogress, rate), self._data)


class LineFilterProgressHandler(ProgressHandler):
    """Shows whole lines to `writeline`, and passes on those for which it returns True."""

    def __init__(self, d: Any, outfile: Any = None) -> None:
        super().__init__(d, outfile)
        self._linebuffer = ""

    def write(self, string: str) -> None:
        *lines, rest = (self._linebuffer + string).split("\n")
        *redrawn, self._linebuffer = rest.split("\r")
        # Of a finished line, only what a terminal would be left showing counts.
        shown = [line.rpartition("\r")[2] + "\n" for line in lines] + [f"{line}\r" for line in redrawn]
        for line in shown:
            if self.writeline(filter_color(line)):
                super().write(line)

    def writeline(self, line: str) -> bool:
        return True


class _PatternProgressHandler(ProgressHandler):
    def __init__(self, d: Any, regex: str, outfile: Any = None) -> None:
        super().__init__(d, outfile)
        self._regex = re.compile(regex)
        self._fire_progress(0)

    def _last_match(self, string: str) -> Any:
        return next(reversed(self._regex.findall(filter_color(string))), None)


class BasicProgressHandler(_PatternProgressHandler):
    """For output that has a percentage, which is the pattern's one group."""

    def __init__(self, d: Any, regex: str = r"(\d+)%", outfile: Any = None) -> None:
        super().__init__(d, regex, outfile)

    def write(self, string: str) -> None:
        if percent := self._last_match(string):
            self.update(int(percent))
        super().write(string)


class OutOfProgressHandler(_PatternProgressHandler):
    """For output that counts steps. The pattern's two groups are those done and their total."""

    def write(self, string: str) -> None:
        counts = self._last_match(string)
        if counts and float(counts[1]):
            self.update(float(counts[0]) / float(counts[1]) * 100)
        super().write(string)


class MultiStageProgressReporter:
    """Progress of a task whose stages take known shares of its time. With `debug`, `finish` shows the real ones."""

    def __init__(self, d: Any, stage_weights: Sequence[float], debug: bool = False) -> None:
        self._data, self._debug = d, debug
        self._shares = [weight / sum(stage_weights) for weight in stage_weights]
        self._stage = -1
        self._stage_total: float | None = None
        self._marks: list[tuple[float, str]] = []
        self._finished = False
        self._fire_progress(0)

    def __enter__(self) -> MultiStageProgressReporter:
        return self

    def __exit__(self, *excinfo: object) -> None:
        return None

    def _fire_progress(self, taskprogress: float) -> None:
        bb.event.fire(bb.build.TaskProgress(taskprogress), self._data)

    def _percent(self, within_stage: float) -> float:
        if self._stage >= len(self._shares):
            return 100
        return min(100, sum(self._shares[: self._stage]) * 100 + within_stage * self._shares[self._stage])

    def next_stage(self, stage_total: float | None = None) -> None:
        """Starts a stage, the first one too. `update` counts up to `stage_total`, or else in percent."""
        self._stage, self._stage_total = self._stage + 1, stage_total
        if self._debug:
            caller = sys._getframe(1)
            self._marks.append((time.time(), f"{caller.f_code.co_filename}:{caller.f_lineno}"))
        elif self._stage >= len(self._shares):
            bb.warn(f"ProgressReporter: stage {self._stage + 1} starts, but only {len(self._shares)} have a weight")
        if self._stage:
            self._fire_progress(self._percent(0))

    def update(self, stage_progress: float) -> None:
        if self._stage < 0:
            bb.warn("ProgressReporter: update() needs a call of next_stage() first")
        elif percent := self._percent(
            stage_progress / self._stage_total * 100 if self._stage_total else stage_progress
        ):
            self._fire_progress(percent)

    def finish(self) -> None:
        if self._marks and not self._finished:
            marks = [*self._marks, (time.time(), "finish")]
            spans = [(end - start, place) for (start, _), (end, place) in zip(marks, marks[1:])]
            unit = max(0.01, min(spans)[0])
            weights = [(math.ceil(seconds / unit), place) for seconds, place in spans]
            bb.warn(f"Stage weights: {[weight for weight, _ in weights]}")
            bb.warn("Stage times:" + "".join(f"\n  Up to {place}: {weight}" for weight, place in weights))
        self._finished = True


class MultiStageProcessProgressReporter(MultiStageProgressReporter):
    """The same for work that is not a task."""

    def __init__(self, d: Any, processname: str, stage_weights: Sequence[float], debug: bool = False) -> None:
        self._processname, self._started = processname, False
        super().__init__(d, stage_weights, debug)

    def start(self) -> None:
        if not self._started:
            self._started = True
            bb.event.fire(bb.event.ProcessStarted(self._processname, 100), self._data)

    def _fire_progress(self, taskprogress: float) -> None:
        self.start()
        if taskprogress:
            bb.event.fire(bb.event.ProcessProgress(self._processname, taskprogress), self._data)

    def finish(self) -> None:
        super().finish()
        bb.event.fire(bb.event.ProcessFinished(self._processname), self._data)


class DummyMultiStageProcessProgressReporter(MultiStageProgressReporter):
    """Takes a reporter's place where no progress is wanted."""

    def __init__(self) -> None:
        super().__init__(None, [])

    def _ignore(self, *args: Any, **kwargs: Any) -> None:
        return None

    _fire_progress = start = next_stage = update = finish = _ignore
