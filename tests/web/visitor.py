# SPDX-License-Identifier: MIT
"""What a page does, without a browser."""

import http.client
import json
import struct
import time

import websocket
from conftest import PATIENT


def fetch(web, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", web.port, timeout=PATIENT)
    try:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        response.body = response.read()
        return response
    finally:
        connection.close()


class Visitor:
    def __init__(self, web, watch=True, **options):
        self.socket = websocket.create_connection(f"ws://127.0.0.1:{web.port}/ws", PATIENT,
                                                  http_no_proxy=["*"], **options)
        self.state = self.frame = self.answer = None
        self.frames = 0
        self.acknowledges = True
        if watch:
            self.send("watch", on=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.shutdown()

    def send(self, command, **members):
        self.socket.send(json.dumps({"command": command, **members}))

    def receive(self):
        message = self.socket.recv()
        if isinstance(message, bytes):
            end = 4 + struct.unpack_from("<I", message)[0]
            self.frame = {**json.loads(message[4:end]), "jpeg": message[end:]}
            self.frames += 1
            if self.acknowledges:
                self.send("next")
        elif (members := json.loads(message))["type"] == "state":
            self.state = members
        else:
            self.answer = members

    def until(self, holds):
        end = time.monotonic() + PATIENT
        while not (self.state and holds()):
            assert time.monotonic() < end, json.dumps(self.state)
            self.receive()

    def next_frame(self, holds=lambda frame: True):
        seen = self.frames
        self.until(lambda: self.frames > seen and holds(self.frame))
        return self.frame

    def ask(self, command, **members):
        self.answer = None
        self.send(command, **members)
        self.until(lambda: self.answer)
        return self.answer

    def work(self, command, **members):
        """Gives the notice with which the job ends."""
        self.until(lambda: self.state["camera"])
        before, self.answer = self.state["notice"], None
        self.send(command, **members)
        self.until(lambda: self.state["notice"] != before or self.answer)
        return self.answer or self.state["notice"]
