# SPDX-License-Identifier: MIT
"""For scripts/test-web-endurance. Each client does a seeded mix of things, some of them rudely."""

import os
import random
import re
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from conftest import PATIENT, eventually
from visitor import Visitor, fetch

import interline

CLIENTS = 20
ROUNDS = 10
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def watch(web, chance):
    with Visitor(web) as page:
        page.acknowledges = chance.random() < 0.8
        end = time.monotonic() + chance.uniform(0, 3)
        page.until(lambda: time.monotonic() > end)
        if chance.random() < 0.5:
            page.socket.close()
    return page.frames


def adjust(web, chance):
    with Visitor(web) as page:
        page.until(lambda: page.state["camera"])
        page.send("set", **chance.choice([
            {"bin": chance.choice([1, 2])}, {"stretch": chance.random() < 0.5},
            {"window": chance.choice([None, [100, 100, 320, 240]])}, {"gain": "wrong"}]))
        page.ask("probe", x=chance.random(), y=chance.random())


def take(web, chance):
    with Visitor(web) as page:
        page.work("capture", count=1)
        for picture in page.state["pictures"]:
            fetch(web, f"/pictures/{picture['id']}.{chance.choice(['fits', 'dng', 'png'])}")
            page.send("delete", id=picture["id"])


def expose(web, chance):
    fetch(web, "/api/v1/camera/0/connected", "PUT", "Connected=true", **FORM)
    fetch(web, "/api/v1/camera/0/startexposure", "PUT", "Duration=0.01&Light=true", **FORM)
    time.sleep(1)
    fetch(web, "/api/v1/camera/0/imagearray", Accept="application/imagebytes")


def break_off(web, chance):
    request = b"GET /main.js HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with socket.create_connection(("127.0.0.1", web.port), PATIENT) as connection:
        connection.sendall(request[:chance.randrange(len(request) + 1)])


def come_and_go(web, seed, end):
    chance = random.Random(seed)
    visits = frames = 0
    while time.monotonic() < end:
        (visit,) = chance.choices([watch, break_off, adjust, take, expose], [200, 60, 8, 3, 1])
        frames += visit(web, chance) or 0
        visits += 1
        time.sleep(chance.uniform(0, 1))
    return visits, frames


def use_of(pid):
    kilobytes = re.search(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]
    return int(kilobytes) / 1000, len(os.listdir(f"/proc/{pid}/fd"))


def test_memory_and_descriptors_stay_flat(start_daemon, start_web):
    daemon = start_daemon("--board", "sim")
    web = start_web("--alpaca")
    camera = interline.Camera(timeout=PATIENT)
    pids = (web.process.pid, daemon.pid)
    idle = [use_of(pid)[1] for pid in pids]

    rounds = []
    for number in range(ROUNDS):
        end = time.monotonic() + float(os.environ["INTERLINE_SECONDS"]) / ROUNDS
        with ThreadPoolExecutor(CLIENTS) as pool:
            counts = list(pool.map(lambda seed: come_and_go(web, seed, end),
                                   range(number * CLIENTS, (number + 1) * CLIENTS)))
        visits, frames = map(sum, zip(*counts))

        # Alpaca keeps its last image, and some descriptors, for as long as it is connected.
        fetch(web, "/api/v1/camera/0/connected", "PUT", "Connected=false", **FORM)
        eventually(lambda: camera.status().state == "idle")
        eventually(lambda: all(use_of(pid)[1] <= count for pid, count in zip(pids, idle)))
        rounds.append([use_of(pid)[0] for pid in pids])
        print(f"\n{visits} visits, {frames} frames; the server has {rounds[-1][0]:.1f} MB and "
              f"{idle[0]} descriptors, the daemon {rounds[-1][1]:.1f} MB and {idle[1]}", end="")
        assert frames > 0

    # There are thousands of visits, so this allows no kilobyte to be kept for each.
    for megabytes in zip(*rounds):
        assert min(megabytes[-3:]) < max(megabytes[:3]) + 1
