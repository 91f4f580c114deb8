# SPDX-License-Identifier: MIT
"""The settings of a frame, and their form in a request."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, TypedDict

from .errors import BadRequest
from .records import Message

DEFAULT_EXPOSURE = 0.02


@dataclass(frozen=True)
class Strobe:
    """The pulse at the strobe output. Times are in seconds, from the start of the exposure."""

    delay: float = 0
    width: float = 0
    """0 leaves the pulse that the mode has by itself."""
    active_low: bool = False


class LiveSettings(TypedDict, total=False):
    """What can change while a series runs."""

    exposure: float
    gain: float
    trigger: Literal["rising", "falling", "software"] | None
    strobe: Strobe | None


class Settings(LiveSettings, total=False):
    """The keyword arguments of Camera.capture() and its like. docs/python.md explains each."""

    mode: str | None
    window: tuple[int, int, int, int] | None
    bin: int | tuple[int, int]
    slow: int
    quiet: bool
    calibrated: bool
    type: Literal["light", "dark", "bias", "flat"]
    filter: str
    object: str
    observer: str


def check_names(settings: Mapping[str, Any], allowed: frozenset[str]) -> None:
    for name in settings:
        if name not in allowed:
            raise BadRequest(f"'{name}' cannot be set here; these can: "
                             + ", ".join(sorted(allowed)))


def members_of(settings: Mapping[str, Any]) -> Message:
    """The daemon judges their types and ranges. None stands for the default."""
    members = {name: value for name, value in settings.items() if value is not None}
    members.setdefault("exposure", 0 if members.get("type") == "bias" else DEFAULT_EXPOSURE)
    if isinstance(members.get("strobe"), Strobe):
        members["strobe"] = asdict(members["strobe"])
    if "gain" in members:
        members["gain"] = 10 ** (members["gain"] / 20)
    return members


def check_gain(settings: Mapping[str, Any], max_gain: float) -> None:
    """The daemon would give the nearest gain that it has, and a slip would go unseen."""
    gain = settings.get("gain")
    if gain is not None and not (isinstance(gain, numbers.Real) and 0 <= float(gain) <= max_gain):
        top = math.floor(max_gain * 10) / 10
        raise BadRequest(f"'gain' must be from 0 to {top} dB, and is {gain!r}")
