# SPDX-License-Identifier: MIT
"""Starts servers at several addresses, and checks who answers each question of Alpaca's discovery.

It broadcasts, so test_alpaca.py runs it in a network namespace of its own.
Usage: discovery_probe.py SECONDS
"""

import json
import select
import socket
import subprocess
import sys

QUESTION, PORT, GROUP = b"alpacadiscovery1", 32227, "ff12::a1:9aca"

NETWORK = """link set lo up
link add name east type veth peer name east-end
link add name west type veth peer name west-end
link set east addrgenmode none up
link set west addrgenmode none up
link set east-end addrgenmode none up
link set west-end addrgenmode none up
address add 192.0.2.1/24 brd + dev east
address add 192.0.2.2/24 brd + dev east
address add 198.51.100.1/24 brd + dev west
address add fd00::1/64 dev east nodad
address add fe80::e/64 dev east nodad
address add fe80::f/64 dev west nodad
"""

# By their port. The last has no --alpaca.
SERVERS = {1: "127.0.0.1", 2: "192.0.2.2", 3: "0.0.0.0", 4: "[::]", 5: "[fd00::1]", 6: "[::1]",
           7: "127.0.0.1"}

# Where the question goes, and through what; and the address that each answer must come from.
CASES = [
    ("127.0.0.1", "lo", {1: "127.0.0.1"}),
    ("127.255.255.255", "lo", {1: "127.0.0.1", 3: "127.0.0.1", 4: "127.0.0.1"}),
    ("192.0.2.255", "east", {2: "192.0.2.2", 3: "192.0.2.1", 4: "192.0.2.1"}),
    ("255.255.255.255", "east", {2: "192.0.2.2", 3: "192.0.2.1", 4: "192.0.2.1"}),
    ("198.51.100.255", "west", {3: "198.51.100.1", 4: "198.51.100.1"}),
    ("255.255.255.255", "west", {3: "198.51.100.1", 4: "198.51.100.1"}),
    ("::1", "lo", {6: "::1"}),
    (GROUP, "east", {4: "fe80::e", 5: "fd00::1"}),
    (GROUP, "west", {4: "fe80::f"}),
]


def ask(address, interface, *messages):
    client = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, socket.SOCK_DGRAM)
    client.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
    client.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, interface.encode())
    client.settimeout(float(sys.argv[1]))
    for message in messages:
        client.sendto(message, (address, PORT))
    return client


def answer_to(client):
    text, sender = client.recvfrom(1024)
    return json.loads(text)["AlpacaPort"], sender[0]


def check():
    clients = [ask("127.0.0.1", "lo", b"", QUESTION[:-1], b"x" + QUESTION, b"\xff" * 2000)]
    for address, interface, expected in CASES:
        clients.append(ask(address, interface, QUESTION))
        heard = dict(answer_to(clients[-1]) for _ in expected)
        assert heard == expected, (address, interface, heard)

    for client in select.select(clients, [], [], 0.1)[0]:
        raise AssertionError(f"question {clients.index(client)} also got {answer_to(client)}")


def main():
    assert not subprocess.check_output(["ip", "address", "show", "up"]), "this network is in use"
    subprocess.run(["ip", "-batch", "-"], input=NETWORK, text=True, check=True)
    servers = [subprocess.Popen(["interline-web", "--listen", f"{address}:{port}",
                                 *["--alpaca"] * (port < 7)],
                                stdout=subprocess.PIPE) for port, address in SERVERS.items()]
    try:
        assert all(server.stdout.readline() for server in servers)
        check()
    finally:
        for server in servers:
            server.terminate()
        assert not any([server.wait() for server in servers])


main()
