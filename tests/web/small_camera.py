# SPDX-License-Identifier: MIT
"""A sensor that is cheap to simulate, and a scene whose colours are easy to tell apart."""

from pathlib import Path

import numpy as np
from PIL import Image

WIDTH, HEIGHT = 256, 192
# In four columns and two rows.
PATCHES = {
    "red": (190, 50, 50), "green": (50, 170, 50), "blue": (50, 50, 190), "grey": (150, 150, 150),
    "cream": (180, 155, 115), "white": (240, 240, 240), "dim": (40, 40, 40), "black": (0, 0, 0),
}


def centre_of(patch):
    """As shares of the picture's width and height."""
    row, column = divmod(list(PATCHES).index(patch), 4)
    return (column + 0.5) / 4, (row + 0.5) / 2


def write_scene(path):
    patches = np.array(list(PATCHES.values()), np.uint8).reshape(2, 4, 3)
    Image.fromarray(patches).resize((WIDTH, HEIGHT), Image.NEAREST).save(path)
    return path


def write_sensor(path):
    """An ICX205AK with fewer pixels, at 20 frames a second in both its modes."""
    text = (Path(__file__).parents[2] / "sensor_db/sensors/icx205ak.yaml").read_text()
    for old, new in {
        "name: icx205ak": "name: small",
        "effective: 1392": f"effective: {WIDTH}",
        "effective: 1040": f"effective: {HEIGHT}",
        "blanking: 336": f"blanking: {336 + 1392 - WIDTH}",
        "height: !datasheet 256": f"height: !datasheet {HEIGHT // 4 - 4}",
        "height: !datasheet 1040": f"height: !datasheet {HEIGHT}",
        "lines: !derived 1053": f"lines: !derived {HEIGHT + 13}",
        "lines: 263": f"lines: {HEIGHT // 4 + 3}",
        "lines: !assumed 12": f"lines: !assumed {384 - HEIGHT}",
        "!assumed {role: idle,": f"!assumed {{role: idle, lines: {394 - HEIGHT // 4},",
        "7.5 Hz": "20 Hz",
        "30 Hz": "20 Hz",
    }.items():
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)
    return path
