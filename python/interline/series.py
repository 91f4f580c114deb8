# SPDX-License-Identifier: MIT
"""The frames of one powered run of the sensor."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING, Any

from .connection import Connection, Deadline
from .errors import BadRequest, Error, Timeout
from .records import Frame, Mode, decibels, from_message
from .settings import LiveSettings, check_gain, check_names, members_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .camera import Camera

LIVE = frozenset(LiveSettings.__annotations__)


class Series:
    """An iterator of frames, from Camera.frames().

    The camera runs until the last frame has come, or until the series is closed or dropped.
    Another thread may call trigger(), set() and close() while one waits for a frame.
    """

    def __init__(self, camera: Camera, connection: Connection, mode: Mode,
                 settings: dict[str, Any], count: int | None) -> None:
        self.mode = mode
        """As it is read, with its window and binning."""
        self._camera = camera
        self._connection = connection
        self._settings = {"exposure": members_of(settings)["exposure"],
                          **{name: settings[name] for name in LIVE & settings.keys()}}
        self._left = count
        self._applied = 0

    def __enter__(self) -> Series:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        self.close()

    def __iter__(self) -> Series:
        return self

    def __next__(self) -> Frame:
        frame = self._receive(self._camera.timeout)
        if frame is None:
            raise StopIteration
        return frame

    def read(self, timeout: float | None = None) -> Frame:
        """The next frame. `timeout` replaces the camera's. After a Timeout the series goes on."""
        frame = self._receive(self._camera.timeout if timeout is None else timeout)
        if frame is None:
            raise BadRequest("the series has ended")
        return frame

    def set(self, **changes: Unpack[LiveSettings]) -> None:
        """Each frame that is read after this has the new settings. It cuts an exposure short."""
        check_names(changes, LIVE)
        check_gain(changes, self._camera.info.max_gain)
        settings = {**self._settings, **changes}
        self._send("apply", members_of(settings))
        self._settings = settings
        self._applied += 1

    def trigger(self) -> None:
        """Begins an exposure, in a series that has trigger="software"."""
        if self._settings.get("trigger") != "software":
            raise BadRequest('trigger() is for a series that has trigger="software"')
        self._send("trigger", {})

    def close(self) -> None:
        """Stops the camera, and cuts short any exposure."""
        self._left = 0
        self._connection.end()

    def _send(self, command: str, members: dict[str, Any]) -> None:
        if self._left == 0:
            raise BadRequest("the series has ended")
        self._connection.send(command, members)

    def _deadline(self, timeout: float | None) -> Deadline:
        awaited = "no trigger came" if self._settings.get("trigger") else "no frame came"
        if timeout is None:
            return Deadline(None, awaited)

        # A run begins with a blind frame, and each field may have an exposure of its own.
        exposure = self._settings["exposure"]
        exposure = exposure if isinstance(exposure, (int, float)) else 0
        return Deadline(timeout + 2 * (exposure + 1 / self.mode.frame_rate), awaited)

    def _receive(self, timeout: float | None) -> Frame | None:
        deadline = self._deadline(timeout)
        while self._left != 0:
            try:
                message, payload = self._connection.read(deadline)
            except Timeout as error:
                raise Timeout(f"{error}{self._camera._trouble()}") from None
            except (Error, OSError):
                if self._left == 0:
                    break
                self.close()
                raise
            if message["applied"] >= self._applied:
                return self._finish(message, payload)
        return None

    def _finish(self, message: dict[str, Any], payload: Any) -> Frame:
        if self._left:
            self._left -= 1
        if self._left == 0:
            self.close()

        for doubt in message["warnings"]:
            warnings.warn(f"the calibrated frame is in doubt: {doubt}", stacklevel=4)
        pixels = payload.view("<u2").reshape(message["height"], message["width"])
        return from_message(Frame, message, pixels=pixels, header=message["keywords"],
                            gain=decibels(message["gain"]))
