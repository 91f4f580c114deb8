# SPDX-License-Identifier: MIT
"""What the daemon tells: frames, the camera's modes, and its status."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Message = dict[str, Any]
Record = TypeVar("Record", "Frame", "Mode", "Info", "Cooler", "Status")


def from_message(kind: type[Record], message: Message, **changes: Any) -> Record:
    """Leaves out the members that a newer daemon has added."""
    members = {**message, **changes}
    return kind(**{each.name: members[each.name] for each in fields(kind)})


def decibels(factor: float) -> float:
    return 20 * math.log10(factor)


@dataclass(frozen=True, eq=False)
class Frame:
    """One picture after CDS, with the settings that really applied to it."""

    pixels: NDArray[np.uint16] = field(repr=False)
    """By row and column, from the top left. The black level is left in."""
    black: float
    white: float | None
    """The level up to which the pixels are linear. A calibrated frame has none."""
    mosaic: str
    """The filters, row by row from the first pixel: "RG/GB", or "WW/WW" for none."""
    exposure: float
    """In seconds."""
    gain: float
    """In dB."""
    sequence: int
    """From 0 in each series. A gap is a frame that was lost or left out."""
    timestamp: float
    """The end of the exposure, on the clock of time.monotonic()."""
    received: float
    """When the daemon had read all of it, on the same clock."""
    header: dict[str, str | int | float] = field(repr=False)
    """Its FITS keywords."""
    history: list[str] = field(repr=False)
    """What a calibration has done to it, as in a FITS file's HISTORY."""


@dataclass(frozen=True)
class Mode:
    """A way to read the sensor."""

    name: str
    width: int
    height: int
    mosaic: str
    frame_rate: float
    """Frames a second, with an exposure that is shorter than a frame."""
    shortest_exposure: float


def mode_from(message: Message) -> Mode:
    return from_message(Mode, message, name=message["mode"])


@dataclass(frozen=True)
class Info:
    """What does not change while the daemon runs."""

    camera: str
    sensor: str
    modes: tuple[Mode, ...]
    """The first is the default."""
    max_gain: float
    """In dB."""
    calibration: str
    """Where the camera's calibrations are kept."""


@dataclass(frozen=True)
class Cooler:
    state: str
    """One of off, settling, steady, warming and failed."""
    temperature: float | None
    set_point: float | None
    """Both are in degrees Celsius."""
    power: float
    """From 0 to 1."""
    fault: str


@dataclass(frozen=True)
class Status:
    """The counters run from the start of the daemon."""

    camera: str
    sensor: str
    simulated: bool
    node: str
    """The V4L2 device, if there is one."""
    state: str
    """One of idle, waiting, streaming, recovering and failed."""
    mode: str
    frame_rate: float
    frames: int
    drops: int
    missed_triggers: int
    stream_errors: int
    spi_errors: int
    recoveries: int
    last_fault: str
    stuck: bool
    cooler: Cooler | None
