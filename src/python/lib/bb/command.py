"""The events that end a command of `Tinfoil.run_command`."""

from __future__ import annotations

import bb.event


class CommandCompleted(bb.event.Event):
    pass


class CommandExit(bb.event.Event):
    def __init__(self, exitcode: int | str) -> None:
        super().__init__()
        self.exitcode = int(exitcode)


class CommandFailed(CommandExit):
    def __init__(self, message: str) -> None:
        super().__init__(1)
        self.error = message

    def __str__(self) -> str:
        return f"Command execution failed: {self.error}"


class CommandError(Exception):
    pass
