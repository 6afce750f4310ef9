"""The event classes. Handlers read their attributes, the underscored ones too, so those names are fixed."""

from __future__ import annotations

from typing import Any

import bb as _bb


class Event:
    def __init__(self) -> None:
        self.pid = _bb.event.worker_pid

    def __init_subclass__(cls) -> None:
        # An `[eventmask]` and a pickle name a class by its module.
        if cls.__module__ == __name__:
            cls.__module__ = "bb.event"


Event.__module__ = "bb.event"


# Configuration and recipes


class ConfigParsed(Event):
    pass


class MultiConfigParsed(Event):
    def __init__(self, mcdata: dict[str, Any]) -> None:
        super().__init__()
        self.mcdata = mcdata


class RecipeEvent(Event):
    def __init__(self, fn: str) -> None:
        super().__init__()
        self.fn = fn


class RecipePreDeferredInherits(RecipeEvent):
    def __init__(self, fn: str, inherits: list[str]) -> None:
        super().__init__(fn)
        self.inherits = inherits


class RecipePreFinalise(RecipeEvent):
    pass


class RecipePostKeyExpansion(RecipeEvent):
    pass


class RecipeTaskPreProcess(RecipeEvent):
    def __init__(self, fn: str, tasklist: list[str]) -> None:
        super().__init__(fn)
        self.tasklist = tasklist


class RecipeParsed(RecipeEvent):
    pass


class ParseError(Event):
    def __init__(self, msg: str) -> None:
        super().__init__()
        self._msg = msg


# Progress


class OperationStarted(Event):
    def __init__(self, msg: str = "Operation Started") -> None:
        super().__init__()
        self.msg = msg


class OperationProgress(Event):
    def __init__(self, current: int, total: int, msg: str = "Operation in Progress") -> None:
        super().__init__()
        self.current, self.total, self.msg = current, total, f"{msg}: {current}/{total}"


class OperationCompleted(Event):
    def __init__(self, total: int, msg: str = "Operation Completed") -> None:
        super().__init__()
        self.total, self.msg = total, msg


class ParseStarted(OperationStarted):
    def __init__(self, total: int) -> None:
        super().__init__("Recipe parsing Started")
        self.total = total


class ParseProgress(OperationProgress):
    def __init__(self, current: int, total: int) -> None:
        super().__init__(current, total, "Recipe parsing")


class ParseCompleted(OperationCompleted):
    def __init__(
        self, cached: int, parsed: int, skipped: int, masked: int, virtuals: int, errors: int, total: int
    ) -> None:
        super().__init__(total, "Recipe parsing Completed")
        self.cached, self.parsed, self.sofar = cached, parsed, cached + parsed
        self.skipped, self.masked, self.virtuals, self.errors = skipped, masked, virtuals, errors


class CacheLoadStarted(OperationStarted):
    def __init__(self, total: int) -> None:
        super().__init__("Loading cache Started")
        self.total = total


class CacheLoadProgress(OperationProgress):
    def __init__(self, current: int, total: int) -> None:
        super().__init__(current, total, "Loading cache")


class CacheLoadCompleted(OperationCompleted):
    def __init__(self, total: int, num_entries: int) -> None:
        super().__init__(total, "Loading cache Completed")
        self.num_entries = num_entries


class TreeDataPreparationStarted(OperationStarted):
    def __init__(self) -> None:
        super().__init__("Preparing tree data Started")


class TreeDataPreparationProgress(OperationProgress):
    def __init__(self, current: int, total: int) -> None:
        super().__init__(current, total, "Preparing tree data")


class TreeDataPreparationCompleted(OperationCompleted):
    def __init__(self, total: int) -> None:
        super().__init__(total, "Preparing tree data Completed")


class ProcessStarted(Event):
    def __init__(self, processname: str, total: int) -> None:
        super().__init__()
        self.processname, self.total = processname, total


class ProcessProgress(Event):
    def __init__(self, processname: str, progress: float) -> None:
        super().__init__()
        self.processname, self.progress = processname, progress


class ProcessFinished(Event):
    def __init__(self, processname: str) -> None:
        super().__init__()
        self.processname = processname


# Providers and the task graph


class NoProvider(Event):
    def __init__(
        self,
        item: str,
        runtime: bool = False,
        dependees: list[str] | None = None,
        reasons: list[str] | None = None,
        close_matches: list[str] | None = None,
    ) -> None:
        super().__init__()
        self._item, self._runtime, self._dependees = item, runtime, dependees
        self._reasons, self._close_matches = reasons, close_matches

    def getItem(self) -> str:
        return self._item

    def isRuntime(self) -> bool:
        return self._runtime

    def __str__(self) -> str:
        r = "R" if self._runtime else ""
        text = f"Nothing {r}PROVIDES '{self._item}'"
        if self._dependees:
            text += f" (but {', '.join(self._dependees)} {r}DEPENDS on or otherwise requires it)"
        if self._close_matches and not self._reasons:
            return "\n  ".join([f"{text}. Close matches:", *sorted(set(self._close_matches))])
        return "\n".join([text, *(self._reasons or ())])


class MultipleProviders(Event):
    def __init__(self, item: str, candidates: list[str], runtime: bool = False) -> None:
        super().__init__()
        self._item, self._candidates, self._is_runtime = item, candidates, runtime

    def getItem(self) -> str:
        return self._item

    def getCandidates(self) -> list[str]:
        return self._candidates

    def isRuntime(self) -> bool:
        return self._is_runtime

    def __str__(self) -> str:
        kind, r = ("runtime ", "R") if self._is_runtime else ("", "")
        return (
            f"Multiple providers are available for {kind}{self._item} ({', '.join(self._candidates)})\n"
            f"Consider defining a PREFERRED_{r}PROVIDER entry to match {self._item}"
        )


class DepTreeGenerated(Event):
    def __init__(self, depgraph: dict[str, Any]) -> None:
        super().__init__()
        self._depgraph = depgraph


class TargetsTreeGenerated(Event):
    def __init__(self, model: dict[str, Any]) -> None:
        super().__init__()
        self._model = model


class ReachableStamps(Event):
    def __init__(self, stamps: dict[str, str]) -> None:
        super().__init__()
        self.stamps = stamps


class StaleSetSceneTasks(Event):
    def __init__(self, tasks: dict[str, list[str]]) -> None:
        super().__init__()
        self.tasks = tasks


# Builds


class BuildBase(Event):
    def __init__(self, n: str | None, p: list[str], failures: int = 0) -> None:
        Event.__init__(self)
        self._name, self._pkgs, self._failures = n, p, failures

    def getName(self) -> str | None:
        return self._name

    def setName(self, name: str) -> None:
        self._name = name

    def getPkgs(self) -> list[str]:
        return self._pkgs

    def setPkgs(self, pkgs: list[str]) -> None:
        self._pkgs = pkgs

    def getFailures(self) -> int:
        return self._failures

    name = property(getName, setName)
    pkgs = property(getPkgs, setPkgs)


class BuildInit(BuildBase):
    def __init__(self, p: list[str] | None = None) -> None:
        super().__init__(None, p or [])


class BuildStarted(BuildBase, OperationStarted):
    def __init__(self, n: str, p: list[str], failures: int = 0) -> None:
        super().__init__(n, p, failures)
        self.msg = "Building Started"


class BuildCompleted(BuildBase, OperationCompleted):
    def __init__(self, total: int, n: str, p: list[str], failures: int = 0, interrupted: int = 0) -> None:
        super().__init__(n, p, failures)
        self.total, self._interrupted = total, interrupted
        self.msg = "Building Failed" if failures else "Building Succeeded"


class HeartbeatEvent(Event):
    def __init__(self, time: float) -> None:
        super().__init__()
        self.time = time


class DiskFull(Event):
    def __init__(self, dev: str, type: str, freespace: int, mountpoint: str) -> None:
        super().__init__()
        self._dev, self._type, self._free, self._mountpoint = dev, type, freespace, mountpoint


class DiskUsageSample:
    __module__ = "bb.event"

    def __init__(self, available_bytes: int, free_bytes: int, total_bytes: int) -> None:
        self.available_bytes, self.free_bytes, self.total_bytes = available_bytes, free_bytes, total_bytes


class MonitorDiskEvent(Event):
    def __init__(self, disk_usage: dict[str, DiskUsageSample]) -> None:
        super().__init__()
        self.disk_usage = disk_usage


class LogExecTTY(Event):
    """Asks for a program to be run on the user's terminal."""

    def __init__(self, msg: str, prog: str, sleep_delay: float, retries: int) -> None:
        super().__init__()
        self.msg, self.prog, self.sleep_delay, self.retries = msg, prog, sleep_delay, retries


# What the metadata fires


class MetadataEvent(Event):
    def __init__(self, eventtype: str, eventdata: Any) -> None:
        super().__init__()
        self.type, self._localdata = eventtype, eventdata


class SanityCheck(Event):
    def __init__(self, generateevents: bool = True) -> None:
        super().__init__()
        self.generateevents = generateevents


class SanityCheckPassed(Event):
    pass


class SanityCheckFailed(Event):
    def __init__(self, msg: str, network_error: bool = False) -> None:
        super().__init__()
        self._msg, self._network_error = msg, network_error


class NetworkTest(Event):
    def __init__(self, generateevents: bool = True) -> None:
        super().__init__()
        self.generateevents = generateevents


class NetworkTestPassed(Event):
    pass


class NetworkTestFailed(Event):
    pass


class MsgBase(Event):
    def __init__(self, msg: str) -> None:
        super().__init__()
        self._message = msg


class MsgDebug(MsgBase):
    pass


class MsgNote(MsgBase):
    pass


class MsgPlain(MsgBase):
    pass


class MsgWarn(MsgBase):
    pass


class MsgError(MsgBase):
    pass


class MsgFatal(MsgBase):
    pass


# Answers to tinfoil's commands


class FilesMatchingFound(Event):
    def __init__(self, pattern: str, matches: list[str]) -> None:
        super().__init__()
        self._pattern, self._matches = pattern, matches


class ConfigFilesFound(Event):
    def __init__(self, variable: str, values: list[str]) -> None:
        super().__init__()
        self._variable, self._values = variable, values


class ConfigFilePathFound(Event):
    def __init__(self, path: str) -> None:
        super().__init__()
        self._path = path


class FindSigInfoResult(Event):
    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


class GetTaskSignatureResult(Event):
    def __init__(self, sig: Any) -> None:
        super().__init__()
        self.sig = sig
