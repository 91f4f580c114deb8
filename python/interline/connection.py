# SPDX-License-Identifier: MIT
"""One connection to the daemon's control socket. docs/socket.md has the protocol."""

from __future__ import annotations

import json
import socket
import time
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import BadRequest, CameraBusy, CameraFault, NoCamera, Timeout
from .records import Message

VERSION = 2
MAX_LINE_BYTES = 16384


class Deadline:
    """The end of a wait of so many seconds, or of one without end for None."""

    def __init__(self, seconds: float | None, awaited: str) -> None:
        self._end = None if seconds is None else time.monotonic() + seconds
        self._text = f"{awaited} within {seconds or 0:.3g} s"

    def left(self) -> float | None:
        """Never 0, so that what has already come is still read."""
        return None if self._end is None else max(self._end - time.monotonic(), 1e-4)

    def passed(self) -> bool:
        return self._end is not None and time.monotonic() > self._end

    def error(self) -> Timeout:
        return Timeout(self._text)


def _plain(value: Any) -> Any:
    """For json, which does not know NumPy's numbers and arrays."""
    if isinstance(value, (np.generic, np.ndarray)):
        return value.tolist()
    raise TypeError


def _line_of(command: str, members: Message) -> bytes:
    def encode(value: Any) -> bytes:
        return json.dumps(value, default=_plain, allow_nan=False, ensure_ascii=False).encode()

    for name, value in members.items():
        try:
            encode(value)
        except (TypeError, ValueError):
            raise BadRequest(f"'{name}' cannot be {value!r}") from None
    return encode({"version": VERSION, "command": command, **members}) + b"\n"


def _check(message: Message) -> Message:
    if "error" not in message:
        return message
    if "busy" not in message:
        raise NoCamera(f"the daemon is too old for this package: {message['error']}")
    kind = BadRequest if message["bad_input"] else CameraBusy if message["busy"] else CameraFault
    raise kind(message["error"])


class Connection:
    """A read that has timed out can be tried again, and loses nothing."""

    def __init__(self, path: Path, command: str, members: Message, deadline: Deadline) -> None:
        line = _line_of(command, members)
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
        self.close = weakref.finalize(self, self._socket.close)
        self._input = bytearray()
        self._message: Message | None = None
        self._payload: NDArray[np.uint8] = np.empty(0, np.uint8)
        self._filled = 0
        self._connect(path, deadline)
        self._send(line)

    def _connect(self, path: Path, deadline: Deadline) -> None:
        self._socket.setblocking(False)
        while True:
            try:
                return self._socket.connect(str(path))
            except BlockingIOError:  # its queue is full
                if deadline.passed():
                    raise deadline.error() from None
                time.sleep(0.01)
            except PermissionError:
                raise NoCamera(f"{path} is closed to this user: join the group 'video'") from None
            except OSError as error:
                cause = error.strerror or error
                raise NoCamera(f"cannot reach the daemon at {path}: {cause}") from None

    def _send(self, line: bytes) -> None:
        # A daemon that has closed may have said why, which the next read then finds.
        with suppress(ConnectionError):
            try:
                self._socket.sendall(line)
            except (BlockingIOError, socket.timeout):
                raise Timeout("the daemon takes no more requests") from None

    def send(self, command: str, members: Message) -> None:
        self._send(_line_of(command, members))

    def _receive(self, space: memoryview, deadline: Deadline) -> int:
        self._socket.settimeout(deadline.left())
        try:
            count = self._socket.recv_into(space)
        except socket.timeout:
            raise deadline.error() from None
        except ConnectionError:
            count = 0
        if not count:
            raise NoCamera("the daemon has closed the connection: it has stopped or restarted")
        return count

    def _read_line(self, deadline: Deadline) -> Message:
        space = memoryview(bytearray(MAX_LINE_BYTES))
        while b"\n" not in self._input and len(self._input) < MAX_LINE_BYTES:
            self._input += space[:self._receive(space, deadline)]

        line, _, self._input = self._input.partition(b"\n")
        with suppress(ValueError):
            message = json.loads(line)
            if isinstance(message, dict) and "version" in message:
                return message
        raise NoCamera("the reply makes no sense: this is no Interline daemon")

    def read(self, deadline: Deadline) -> tuple[Message, NDArray[np.uint8]]:
        """The next line, and the bytes that belong to it. Raises what the daemon reports."""
        if self._message is None:
            self._message = _check(self._read_line(deadline))
            self._payload = np.empty(self._message.get("bytes", 0), np.uint8)
            self._filled = min(len(self._input), len(self._payload))
            self._payload.data[:self._filled] = self._input[:self._filled]
            del self._input[:self._filled]

        while self._filled < len(self._payload):
            self._filled += self._receive(self._payload.data[self._filled:], deadline)
        message, self._message = self._message, None
        return message, self._payload

    def end(self) -> None:
        """Has the daemon end the run. A read on another thread then returns."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)

    def finish(self, deadline: Deadline) -> None:
        """Ends the run, and waits until the camera is free."""
        self.end()
        space = memoryview(bytearray(1 << 16))
        with self._socket, suppress(NoCamera, Timeout):
            while True:
                self._receive(space, deadline)
