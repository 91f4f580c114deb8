# SPDX-License-Identifier: MIT
"""Each failure is an exception that names its cause, and none leaves anything behind."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PATIENT, TINY, eventually

import interline


def test_a_bad_setting_is_named_and_the_camera_goes_on(camera):
    for settings, words in [
        ({"exposur": 1}, "'exposur'"),
        ({"exposure": "1s"}, "'exposure' must be a number"),
        ({"exposure": -1}, "'exposure' must be from 0 to 3600"),
        ({"exposure": float("nan")}, "'exposure' cannot be nan"),
        ({"gain": 99}, "'gain' must be from 0 to 36.1 dB"),
        ({"gain": "6dB"}, "'gain'"),
        ({"window": (0, 0, 8)}, "'window' must be"),
        ({"window": (0, 0, 64, 64)}, "window"),
        ({"bin": 9}, "'bin' must be from 1 to 8"),
        ({"mode": "fast"}, "progressive"),
        ({"trigger": True}, "'trigger' must be a string"),
        ({"strobe": interline.Strobe(delay=-1)}, "'strobe.delay'"),
        ({"object": "x" * 2000}, "too long"),
        ({"object": Path("x")}, "'object' cannot be"),
    ]:
        with pytest.raises(interline.BadRequest, match=words):
            camera.capture(**settings)

    for call, words in [
        (lambda: camera.frames(0), "'count'"),
        (lambda: list(camera.sweep([])), "list of exposures"),
        (lambda: camera.frames().trigger(), "software"),
        (lambda: camera.frames().set(bin=2), "'bin' cannot be set here"),
        (lambda: camera.cool(-300), "set point"),
        (lambda: camera.calibrate("bias", bin=9), "binning"),
    ]:
        with pytest.raises(interline.BadRequest, match=words):
            call()
    assert camera.capture().pixels.shape == (16, 32)


def test_a_bad_change_ends_its_series_with_the_cause(camera):
    series = camera.frames(exposure=600)
    series.set(exposure=1e9)
    with pytest.raises(interline.BadRequest, match="'exposure' must be from"):
        next(series)
    assert list(series) == []


def test_a_cam86_refuses_a_trigger():
    with interline.Camera.simulated(board="sim-cam86", timeout=PATIENT) as camera:
        with pytest.raises(interline.BadRequest, match="no trigger"):
            camera.capture(trigger="software")


def test_cameras_are_found_by_name(start_daemon, monkeypatch):
    with pytest.raises(interline.NoCamera, match="no daemon is running"):
        interline.Camera()
    start_daemon("--board", "sim", "--sensor", TINY, name="left")
    assert interline.Camera().info.camera == "left"

    start_daemon("--board", "sim", "--sensor", TINY, name="right")
    with pytest.raises(interline.NoCamera, match="several.*left, right"):
        interline.Camera()
    with pytest.raises(interline.NoCamera, match="no camera 'up'"):
        interline.Camera("up")
    monkeypatch.setenv("INTERLINE_CAMERA", "right")
    assert interline.Camera().info.camera == "right"
    assert interline.Camera(interline.cameras()["left"]).info.camera == "left"


def test_a_second_program_finds_the_camera_busy(camera):
    with camera.frames(exposure=600), pytest.raises(interline.CameraBusy):
        interline.Camera(camera.socket, timeout=PATIENT).capture()


def test_a_daemon_that_hangs_dies_and_returns(start_daemon):
    options = ("--board", "sim", "--sensor", TINY)
    daemon = start_daemon(*options)
    with interline.Camera(timeout=PATIENT) as camera:
        series = camera.frames(exposure=0.001, trigger="software")

        daemon.send_signal(signal.SIGSTOP)
        os.waitpid(daemon.pid, os.WUNTRACED)
        with pytest.raises(interline.Timeout, match="the daemon did not answer"):
            series.read(timeout=0.01)

        daemon.kill()
        daemon.wait()
        with pytest.raises(interline.NoCamera, match="closed the connection"):
            series.read()
        with pytest.raises(interline.NoCamera, match="cannot reach"):
            camera.capture()

        start_daemon(*options)
        assert camera.capture().sequence == 0


def test_a_simulator_that_cannot_start_says_why(monkeypatch, tmp_path):
    with pytest.raises(interline.BadRequest, match="icx205ak"):
        interline.Camera.simulated("icx1", timeout=PATIENT)
    with pytest.raises(interline.BadRequest, match="none.png"):
        interline.Camera.simulated(scene=tmp_path / "none.png", timeout=PATIENT)


def test_a_simulator_ends_with_its_camera_and_with_a_killed_script():
    with interline.Camera.simulated(TINY, timeout=PATIENT) as camera:
        series = camera.frames(exposure=600)
    assert not camera.socket.parent.exists()
    assert list(series) == []

    script = (f"import interline; camera = interline.Camera.simulated({str(TINY)!r}, timeout=None)"
              "\nprint(camera.socket, flush=True); camera.capture(exposure=600)")
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as one:
        socket = Path(one.stdout.readline().strip())
        assert socket.is_socket()
        one.kill()
    eventually(lambda: not socket.exists())
