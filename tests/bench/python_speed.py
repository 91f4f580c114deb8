# SPDX-License-Identifier: MIT
"""Takes five seconds of each mode from a simulated daemon. It fails if it falls behind one."""

import sys
import time
from pathlib import Path

import numpy as np

import interline

SECONDS = 5
SENSORS = Path(__file__).parents[2] / "sensor_db/sensors"


def measure(camera, mode):
    count = max(round(SECONDS * mode.frame_rate), 6)
    series = camera.frames(count + 1, mode=mode.name, exposure=0.001)
    first = next(series)
    began, worked = time.monotonic(), time.process_time()

    delays = []
    for frame in series:
        delays.append(time.monotonic() - frame.received)
    seconds, worked = time.monotonic() - began, time.process_time() - worked

    lost = frame.sequence - first.sequence - count
    median, worst = 1000 * np.median(delays), 1000 * max(delays)
    print(f"| `{camera.info.sensor}` | `{mode.name}` | {mode.frame_rate:.3f} | "
          f"{count / seconds:.3f} | {lost} | {median:.1f} | {worst:.1f} | "
          f"{worked / seconds:.1%} |", flush=True)
    return lost == 0 and count / seconds > 0.98 * mode.frame_rate


def main():
    print("| Sensor | Mode | Frames/s | Arrays/s | Lost | Delay in ms, median | Longest | "
          "Python's share of a core |\n" + "|---" * 8 + "|")
    kept_up = []
    for sensor in sys.argv[1:] or sorted(file.stem for file in SENSORS.glob("*.yaml")):
        with interline.Camera.simulated(sensor) as camera:
            kept_up += [measure(camera, mode) for mode in camera.info.modes]
    return 0 if all(kept_up) else 1


if __name__ == "__main__":
    sys.exit(main())
