# SPDX-License-Identifier: MIT
"""The control socket without the package, as docs/socket.md describes it."""

import json
import re
import socket
from contextlib import contextmanager

from conftest import PATIENT, TOP

FRAMES = {"version": 2, "command": "frames", "exposure": 0.001}


@contextmanager
def connect(camera, *requests):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(PATIENT)
        connection.connect(str(camera.socket))
        connection.sendall(b"".join(json.dumps(each).encode() + b"\n" for each in requests))
        with connection.makefile("rb") as stream:
            yield stream


def ask(camera, request):
    with connect(camera, request) as stream:
        return json.loads(stream.readline())


def test_each_member_of_each_wrong_type_is_named(camera):
    valid = {**FRAMES, "gain": 1, "mode": "", "single": True, "trigger": "none",
             "triggered": False, "strobe": {}, "light": {}, "ambient": 25, "window": [0, 0, 8, 8],
             "bin": 1, "slow": 1, "quiet": True, "calibrated": False, "type": "dark", "filter": "",
             "object": "", "observer": ""}
    assert "error" not in ask(camera, valid)

    for name, value in valid.items():
        for wrong in (None, True, 1.5, "1", [[]], {"a": 1}):
            if type(wrong) is type(value) or (wrong == 1.5 and name in ("gain", "ambient")):
                continue
            reply = ask(camera, {**valid, name: wrong})
            assert f"'{name}'" in reply["error"] and reply["bad_input"], (name, wrong)
            assert "json.exception" not in reply["error"]


def test_an_unknown_or_missing_member_is_named(camera):
    for request, words in [
        ({"version": 1, "command": "capture", "exposure": 1, "gain": 1, "window": [0, 0, 8, 8]},
         "unknown member 'window'"),
        ({"version": 1, "command": "status", "verbose": True}, "unknown member 'verbose'"),
        ({"version": 2, "command": "frames", "exposur": 1}, "did you mean 'exposure'"),
        ({**FRAMES, "strobe": {"with": 1}}, "'strobe.with'"),
        ({**FRAMES, "trigger": "up"}, "none, rising, falling, software"),
        ({"version": 2, "command": "frames"}, "'exposure' is missing"),
        ({"version": 2, "command": "cool"}, "'set_point' is missing"),
        ({"command": "status"}, "'version' is missing"),
        ([], "one object"),
    ]:
        assert words in ask(camera, request)["error"]


def test_a_reply_is_of_its_requests_version(camera):
    for version in (1, 2):
        assert ask(camera, {"version": version, "command": "status"})["version"] == version
        assert ask(camera, {"version": version, "command": "?"})["version"] == version


def test_requests_can_be_sent_before_their_run_has_begun(camera):
    apply = {"version": 2, "command": "apply", "exposure": 0.002, "trigger": "software"}
    with connect(camera, {**FRAMES, "exposure": 600, "quiet": False}, apply,
                 {"version": 2, "command": "trigger"}) as stream:
        assert json.loads(stream.readline())["width"] == 32
        frame = json.loads(stream.readline())
    assert (frame["applied"], round(frame["exposure"], 4)) == (1, 0.002)


def test_the_manual_has_every_member(camera):
    manual = (TOP / "docs/socket.md").read_text()
    with connect(camera, {**FRAMES, "single": True}) as stream:
        names = [*json.loads(stream.readline()), *json.loads(stream.readline())]
    for command in ("status", "info", "?"):
        names += ask(camera, {"version": 2, "command": command})
    for command in ("frames", "capture", "cool"):
        refusal = ask(camera, {"version": 2, "command": command, "?" * 20: 0})["error"]
        names += re.search("expected one of (.*)", refusal)[1].split(", ")

    assert [name for name in names if f"`{name}`" not in manual] == []
