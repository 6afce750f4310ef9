"""The transport to an engine in another process. src/python/socket.ts describes the messages."""

from __future__ import annotations

import json
import os
import select
import sys
import threading
from typing import Any

from bb import _engine

_REQUEST_RANGE, _FIRST_WRITE = 64, 19
_EVALUATE = "bb._code.evaluate"
_LIKELY_MODULES = "subprocess hashlib shutil bb.process bb.siggen bb.fetch2 tempfile pathlib inspect glob uuid datetime"
_STACK_PER_CALL = 60

_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_decode = json.JSONDecoder().raw_decode


class EngineLost(SystemExit):
    def __init__(self) -> None:
        super().__init__("bunbake's engine has ended")


class Link:
    def __init__(self, path: str | None, command: list[str] | None = None, descriptor: int | None = None) -> None:
        self.path = path
        self.command = command or [os.path.join(os.path.dirname(__file__), "../../bin/bunbake")]
        self.environment = dict(os.environ)
        self.descriptor = descriptor
        # The engine's state at the last fork, while nothing has been written since. A child starts from it.
        self.saved: tuple[Any, bytes] | None = None
        self._reset()

    def _reset(self) -> None:
        self.reader: Any = None
        self.turn = threading.Condition()
        # The engine's calls that are being served, in any thread. Replies must leave in the opposite order.
        self.serving: list[object] = []
        # Answers, until the next write. Inline Python does without, because the engine must see what it reads.
        self.answers: dict[tuple[Any, ...], Any] = {}
        self.evaluating = 0

    def install(self) -> None:
        _engine.perform, _engine.call = self.perform, self.call
        os.register_at_fork(before=self._before_fork, after_in_child=self._after_fork)

    def perform(self, *request: Any) -> Any:
        if request[0] % _REQUEST_RANGE >= _FIRST_WRITE:
            return self._exchange(request, True)
        if self.evaluating:
            return self._exchange(request, False)
        answers = self.answers
        if request not in answers:
            answers[request] = self._exchange(request, False)
        return answers[request]

    def call(self, operation: str, *args: Any) -> Any:
        return self._exchange((operation, args), True)

    def _changed(self) -> None:
        self.answers = {}
        self.saved = None

    def _exchange(self, request: tuple[Any, ...], may_write: bool) -> Any:
        with self.turn:
            if self.reader is None:
                self._open()
            self._send(_encode(request).encode() + b"\n")
            try:
                succeeded, result = self._await_reply()
            finally:
                if may_write:
                    self._changed()
        if not succeeded:
            _engine.raise_failure(result)
        return result

    def _send(self, data: bytes) -> None:
        assert self.descriptor is not None
        try:
            sent = os.write(self.descriptor, data)
            while sent < len(data):
                sent += os.write(self.descriptor, memoryview(data)[sent:])
        except ConnectionError:
            raise EngineLost from None

    def _await_reply(self) -> list[Any]:
        while True:
            try:
                line = self.reader.readline()
            except ConnectionError:
                line = b""
            if not line:
                raise EngineLost
            message = _decode(line.decode())[0]
            if message[0] is True or message[0] is False:
                return message
            # Running out of stack between a call and its reply would leave both sides waiting. The core bounds nesting.
            limit = sys.getrecursionlimit()
            sys.setrecursionlimit(limit + _STACK_PER_CALL)
            try:
                self._answer(*message)
            finally:
                sys.setrecursionlimit(limit)

    def _answer(self, name: str, args: list[Any]) -> None:
        """Other threads may use the engine meanwhile, since the code that runs may wait for them."""
        token, turn, is_inline = object(), self.turn, name == _EVALUATE
        self.serving.append(token)
        self.evaluating += is_inline
        if not is_inline:
            self._changed()
        turn.release()
        try:
            reply = _engine.serve(name, args)
        finally:
            turn.acquire()
        while self.serving[-1] is not token:
            turn.wait()
        self.serving.pop()
        self.evaluating -= is_inline
        turn.notify_all()
        try:
            text = _encode(reply)
        except TypeError as error:
            text = _encode([False, _engine.describe_failure(error)])
        self._send(text.encode() + b"\n")

    def _open(self) -> None:
        if self.descriptor is None:
            self.descriptor = self._connect(self.path) if self.path else self._start_engine()
        self.reader = open(self.descriptor, "rb", closefd=False)
        if self.saved:
            state, image = self.saved
            self._send(_encode(("fork.restore", (state, len(image)))).encode() + b"\n")
            self._send(image)
            self._await_reply()

    @staticmethod
    def _connect(path: str) -> int:
        import _socket

        connection = _socket.socket(_socket.AF_UNIX)
        connection.connect(path)
        return connection.detach()

    def _start_engine(self) -> int:
        """The engine ends when its socket does. It is in a session of its own, out of reach of Ctrl-C."""
        import _socket

        ours, theirs = _socket.socketpair()
        os.set_inheritable(theirs.fileno(), True)
        argv = [*self.command, "internal", "engine", str(theirs.fileno())]
        nothing = [(os.POSIX_SPAWN_OPEN, number, os.devnull, os.O_RDWR, 0) for number in (0, 1)]
        os.posix_spawn(argv[0], argv, self.environment, file_actions=nothing, setsid=True)
        theirs.close()
        return ours.detach()

    def _before_fork(self) -> None:
        # `subprocess` forks only to run another program.
        if self.reader is None or self.saved or sys._getframe(1).f_code.co_name == "_execute_child":
            return
        with self.turn:
            self._send(b'["fork.save",[]]\n')
            state, size = self._await_reply()[1]
            self.saved = state, self.reader.read(size)

    def _after_fork(self) -> None:
        if self.descriptor is not None:
            os.close(self.descriptor)
        self.descriptor = None
        self._reset()


def main() -> None:
    """Follows the engine that started this Python, and gave it descriptor 3 and its own command."""
    os.set_inheritable(3, False)
    link = Link(None, sys.argv[1:], 3)
    link.install()
    # The engine's first call is about to need these.
    import bb._metadata  # noqa: F401

    # While the engine reads its cache, load what layers are sure to import.
    for module in _LIKELY_MODULES.split():
        if select.select([3], [], [], 0)[0]:
            break
        __import__(module)

    try:
        with link.turn:
            link._open()
            link._await_reply()
    except EngineLost:
        _engine.flush_output()
        os._exit(0)
