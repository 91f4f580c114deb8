# SPDX-License-Identifier: MIT
"""What the package raises. Each message names the cause."""


class Error(Exception):
    """The base of the others."""


class BadRequest(Error, ValueError):
    """A setting is wrong, or is one that this camera cannot do."""


class NoCamera(Error, ConnectionError):
    """The daemon cannot be reached, or has gone."""


class CameraBusy(Error):
    """Another program is using the camera."""


class CameraFault(Error):
    """The camera or its cooler has failed."""


class Timeout(Error, TimeoutError):
    """A wait has run out."""
