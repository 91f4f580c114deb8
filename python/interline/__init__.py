# SPDX-License-Identifier: MIT
"""Frames from an Interline CCD camera, as NumPy arrays.

    with interline.Camera() as camera:
        frame = camera.capture(exposure=0.01)

The package is a client of the daemon, interlined. The manual's page is docs/python.md.
"""

from .camera import Camera
from .daemon import cameras
from .errors import BadRequest, CameraBusy, CameraFault, Error, NoCamera, Timeout
from .records import Cooler, Frame, Info, Mode, Status
from .series import Series
from .settings import Settings, Strobe

__all__ = [
    "BadRequest",
    "Camera",
    "CameraBusy",
    "CameraFault",
    "Cooler",
    "Error",
    "Frame",
    "Info",
    "Mode",
    "NoCamera",
    "Series",
    "Settings",
    "Status",
    "Strobe",
    "Timeout",
    "cameras",
]
