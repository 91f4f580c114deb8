# SPDX-License-Identifier: MIT
"""Who may use the server, and its limits. All of it stays on the loopback."""

import codecs
import socket
import subprocess
from contextlib import ExitStack

import websocket
from conftest import PATIENT, TINY, eventually
from visitor import Visitor, fetch

SIMULATOR = ("--board", "sim", "--sensor", TINY)


def status_of_upgrade(web, **options):
    try:
        with Visitor(web, watch=False, **options):
            return 101
    except websocket.WebSocketBadStatusException as error:
        return error.status_code


def exchange(web, request):
    with socket.create_connection(("127.0.0.1", web.port), PATIENT) as connection:
        connection.sendall(request)
        with connection.makefile("rb") as stream:
            return stream.read()


def test_another_site_cannot_use_it(start_web):
    web = start_web(*SIMULATOR, "--alpaca", "--host", "Scope.lan")
    for host in ("localhost", "127.0.0.1:1", "[::1]:80", "scope.LAN:80", socket.gethostname()):
        assert fetch(web, "/", Host=host, Origin=f"http://{host}").status == 200

    paths = ("/", "/ws", "/pictures/1.fits", "/api/v1/camera/0/connected", "/login")
    for path in paths:
        for host in ("other.invalid", "localhost.other.invalid", "127.0.0.1.other.invalid", ""):
            assert fetch(web, path, Host=host).status == 403
        for origin in ("http://other.invalid", "null", f"http://127.0.0.1:{web.port + 1}"):
            assert fetch(web, path, "PUT", "Connected=true", Origin=origin).status == 403
    assert status_of_upgrade(web) == 101
    assert status_of_upgrade(web, origin="http://other.invalid") == 403

    page = fetch(web, "/")
    assert "frame-ancestors 'none'" in page.getheader("Content-Security-Policy")
    assert page.getheader("Access-Control-Allow-Origin") is None


def test_no_request_names_a_file(start_web):
    web = start_web(*SIMULATOR)
    for path in ("/../meson.build", "/../page/main.js", "/%2e%2e/main.cpp", "//etc/hostname",
                 "/pictures/../1.fits", "/pictures/converted.png", "/pictures/", "/main.js/"):
        assert fetch(web, path).status == 404, path
    assert fetch(web, "/main.js?v=1").status == 200
    assert (fetch(web, "/", "HEAD").body, fetch(web, "/", "DELETE").status) == (b"", 405)


def test_alpaca_is_off_until_it_is_asked_for(start_web):
    web = start_web(*SIMULATOR)
    for path in ("/management/apiversions", "/api/v1/camera/0/name", "/setup"):
        assert fetch(web, path).status == 404


def test_the_password_guards_all_but_alpaca(start_web, tmp_path):
    # As Notepad saves it.
    (tmp_path / "password").write_bytes(codecs.BOM_UTF8 + "sésame &1\r\n".encode())
    web = start_web(*SIMULATOR, "--alpaca", "--password-file", tmp_path / "password")

    assert b'type="password"' in fetch(web, "/").body
    for cookie in ("", f"interline{web.port}=", f"interline{web.port}={'0' * 64}"):
        for path in ("/session", "/pictures/1.fits", "/index.html"):
            assert fetch(web, path, Cookie=cookie).status == 401
        assert status_of_upgrade(web, cookie=cookie) == 401
    assert fetch(web, "/management/apiversions").status == 200

    right = "password=s%C3%A9same+%261"
    cookie = fetch(web, "/login", "POST", right).getheader("Set-Cookie")
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
    cookie = "other=1; " + cookie.split(";")[0]
    assert fetch(web, "/session", Cookie=cookie).status == 204
    assert status_of_upgrade(web, cookie=cookie) == 101

    # Of guesses that follow each other closely, most are not even looked at.
    guesses = [fetch(web, "/login", "POST", right[:end]) for end in range(len(right))]
    assert guesses[0].getheader("Location") == "/#wrong"
    assert "/#soon" in [guess.getheader("Location") for guess in guesses]
    assert not any(guess.getheader("Set-Cookie") for guess in guesses)
    eventually(lambda: fetch(web, "/login", "POST", right).getheader("Set-Cookie"))


def test_bad_options_get_one_line_and_status_two(tmp_path):
    (tmp_path / "empty").write_text("\n")
    for options, words in [
        # It is refused before it listens.
        (("--listen", "0.0.0.0:0"), "needs a password"),
        (("--listen", "11111"), "ADDRESS:PORT"),
        (("--listen", "127.0.0.1:65536"), "ADDRESS:PORT"),
        (("--password-file", tmp_path / "empty"), "first line"),
        (("--password-file", tmp_path / "none"), "none"),
        (("--board", "sim", "--sensor", "icx1"), "icx205ak"),
        (("--board", "sim", "--camera", "x"), "excludes"),
        (("--scene", "stars"), "--board"),
    ]:
        done = subprocess.run(["interline-web", *map(str, options)], capture_output=True,
                              text=True, timeout=PATIENT)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
        assert words in done.stderr


def test_a_request_past_a_limit_is_refused_at_once(start_web):
    web = start_web(*SIMULATOR)
    head = b"POST /login HTTP/1.1\r\nHost: localhost\r\n"
    for request, status in [
        (head + b"Content-Length: 1000000000\r\n\r\n", b"413"),
        (head + b"Content-Length: 4097\r\n\r\n" + bytes(4097), b"413"),
        (head + b"Transfer-Encoding: chunked\r\n\r\nffffff\r\n", b"413"),
        (head + b"X: " + b"x" * 9000, b"431"),
        (b"\x16\x03\x01\x02\x00\r\n\r\n", b"400"),
    ]:
        assert exchange(web, request).split()[1] == status

    with Visitor(web, watch=False) as page:
        page.send("set", object="x" * 5000)
        while (frame := page.socket.recv_frame()).opcode != websocket.ABNF.OPCODE_CLOSE:
            assert b"error" not in frame.data[:20]
    assert int.from_bytes(frame.data[:2], "big") == 1009


def test_pages_and_connections_are_limited(start_web):
    web = start_web(*SIMULATOR)
    with ExitStack() as stack:
        for _ in range(32):
            stack.enter_context(Visitor(web, watch=False))
        assert status_of_upgrade(web) == 503
        assert fetch(web, "/").status == 200

        for _ in range(96):
            stack.enter_context(socket.create_connection(("127.0.0.1", web.port)))
        assert b"too many connections" in exchange(web, b"")
    eventually(lambda: status_of_upgrade(web) == 101)
