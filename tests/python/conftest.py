# SPDX-License-Identifier: MIT
"""The built programs, the package from this tree, and daemons that others can find."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

TOP = Path(__file__).parents[2]
BUILD = Path(os.environ.get("INTERLINE_BUILD_DIR", TOP / "build"))
sys.path.insert(0, str(TOP / "python"))

import interline  # noqa: E402

# 32x16 pixels, at 358 frames a second.
TINY = TOP / "tests/release/files/c2a61c3/tiny.yaml"
# No wait that should succeed may run out because the machine is busy.
PATIENT = 600


@pytest.fixture(autouse=True)
def surroundings(tmp_path_factory, monkeypatch):
    # A socket's path must be short.
    folder = tmp_path_factory.mktemp("r")
    monkeypatch.setenv("INTERLINE_RUNTIME_DIR", str(folder))
    monkeypatch.setenv("INTERLINE_STATE_DIR", str(folder / ".state"))
    monkeypatch.setenv("PATH", f"{BUILD}:{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONPATH", str(TOP / "python"))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.delenv("INTERLINE_CAMERA", raising=False)


@pytest.fixture
def camera():
    with interline.Camera.simulated(TINY, timeout=PATIENT) as opened:
        yield opened


@pytest.fixture
def start_daemon():
    started = []

    def start(*options, name="test"):
        process = subprocess.Popen(["interlined", "--private", "--name", name, *map(str, options)],
                                   stdin=subprocess.PIPE)
        started.append(process)
        eventually(lambda: name in interline.cameras() or process.poll() is not None)
        assert process.poll() is None
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


def eventually(holds):
    end = time.monotonic() + PATIENT
    while not holds():
        assert time.monotonic() < end
        time.sleep(0.005)


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def signal_of(frame):
    return frame.pixels.mean() - frame.black
