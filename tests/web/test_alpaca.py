# SPDX-License-Identifier: MIT
"""The Alpaca camera, against the standard and against what ConformU checks of one."""

import http.client
import json
import os
import random
import re
import struct
import sys
import time
from contextlib import closing
from datetime import datetime, timezone
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest
from astropy.io import fits
from conftest import PATIENT, TINY, eventually, run
from visitor import Visitor

SIMULATOR = ("--board", "sim", "--sensor", TINY, "--seed", 7)
CAMERA = "/api/v1/camera/0/"
NOT_IMPLEMENTED, INVALID_VALUE, NOT_CONNECTED = 0x400, 0x401, 0x407
INVALID_OPERATION, ACTION_NOT_IMPLEMENTED, DRIVER = 0x40B, 0x40C, 0x500
IDLE, EXPOSING, ERROR = 0, 2, 5
MONOCHROME, RGGB, CMYG, CMYG2 = 0, 2, 3, 4

# ICameraV4's properties by their type. A star marks those that can be written.
PROPERTIES = {
    bool: """CanAbortExposure CanAsymmetricBin CanFastReadout CanGetCoolerPower CanPulseGuide
        CanSetCCDTemperature CanStopExposure Connected* Connecting CoolerOn* FastReadout*
        HasShutter ImageReady IsPulseGuiding""",
    int: """BayerOffsetX BayerOffsetY BinX* BinY* CameraState CameraXSize CameraYSize Gain*
        GainMax GainMin InterfaceVersion MaxADU MaxBinX MaxBinY NumX* NumY* Offset* OffsetMax
        OffsetMin PercentCompleted ReadoutMode* SensorType StartX* StartY*""",
    float: """CCDTemperature CoolerPower ElectronsPerADU ExposureMax ExposureMin
        ExposureResolution FullWellCapacity HeatSinkTemperature LastExposureDuration PixelSizeX
        PixelSizeY SetCCDTemperature* SubExposureDuration*""",
    str: "Description DriverInfo DriverVersion LastExposureStartTime Name SensorName",
    list: """DeviceState Gains ImageArray ImageArrayVariant Offsets ReadoutModes
        SupportedActions""",
}
TYPES = {name.rstrip("*"): kind for kind, names in PROPERTIES.items() for name in names.split()}
WRITABLE = re.findall(r"(\w+)\*", " ".join(PROPERTIES.values()))
ABSENT = """FastReadout Gains HeatSinkTemperature IsPulseGuiding Offset OffsetMax OffsetMin Offsets
    SubExposureDuration""".split()


class Client:
    def __init__(self, port):
        self.link = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENT)

    def send(self, method, path, fields=(), accept="application/json"):
        form, headers = urlencode(fields), {"Accept": accept}
        if method == "GET":
            self.link.request(method, f"{path}?{form}", headers=headers)
        else:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
            self.link.request(method, path, form, headers)
        response = self.link.getresponse()
        return response.status, response.getheader("Content-Type"), response.read()

    def reply(self, method, member, **fields):
        path = member if member.startswith("/") else CAMERA + member.lower()
        status, kind, body = self.send(method, path, fields)
        assert (status, kind) == (200, "application/json"), body
        reply = json.loads(body)
        assert bool(reply["ErrorNumber"]) == bool(reply["ErrorMessage"])
        return reply

    def error(self, method, member, **fields):
        return self.reply(method, member, **fields)["ErrorNumber"]

    def get(self, *members):
        replies = [self.reply("GET", member) for member in members]
        assert [reply["ErrorMessage"] for reply in replies] == [""] * len(members)
        values = tuple(reply["Value"] for reply in replies)
        return values if len(values) > 1 else values[0]

    def call(self, member, **fields):
        assert self.reply("PUT", member, **fields)["ErrorMessage"] == ""

    def set(self, **values):
        for name, value in values.items():
            self.call(name, **{name: value})

    def states(self):
        return {state["Name"]: state["Value"] for state in self.get("DeviceState")}

    def image(self):
        """Row by row, as FITS and NumPy have it."""
        return np.array(self.get("ImageArray")).T

    def expose(self, duration=0.004, light=True, **values):
        self.set(**values)
        self.call("StartExposure", Duration=duration, Light=light)
        eventually(lambda: self.get("ImageReady"))
        return self.image()


@pytest.fixture
def serve(start_web):
    clients = []

    def start(*options, connect=True):
        clients.append(Client(start_web("--alpaca", *options).port))
        if connect:
            clients[-1].set(Connected=True)
        return clients[-1]

    yield start
    for client in clients:
        client.link.close()


@pytest.fixture
def camera(serve):
    return serve(*SIMULATOR)


def tiny_with(tmp_path, *edits):
    text = TINY.read_text()
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "sensor.yaml").write_text(text)
    return "--board", "sim", "--sensor", tmp_path / "sensor.yaml"


def test_management_lists_one_camera_whose_id_lasts(serve, start_daemon):
    first = serve("--camera", "east", connect=False)
    assert first.get("/management/apiversions") == [1]
    assert first.get("/management/v1/description").keys() == {
        "ServerName", "Manufacturer", "ManufacturerVersion", "Location"}
    assert first.get("/management/v1/configureddevices") == []
    refusal = first.reply("PUT", "Connect")
    assert refusal["ErrorNumber"] == DRIVER and "no daemon" in refusal["ErrorMessage"]
    assert first.get("Connected") is False

    for name in ("east", "west"):
        start_daemon(*SIMULATOR, name=name)
    (east,), (again,), (west,) = (
        client.get("/management/v1/configureddevices")
        for client in (first, serve("--camera", "east"), serve("--camera", "west")))
    assert east == again == {"DeviceName": "Interline east", "DeviceType": "Camera",
                             "DeviceNumber": 0, "UniqueID": east["UniqueID"]}
    assert east["UniqueID"] != west["UniqueID"]


def test_paths_letter_case_and_transaction_ids(camera):
    for path in ("/api/1/camera/0/name", "/api/v/camera/0/name", "/api/V1/camera/0/name",
                 "/api/v2/camera/0/name", "/api/v1/CAMERA/0/name", "/api/v1/dome/0/name",
                 "/api/v1/camera/-1/name", "/api/v1/camera/99999/name", "/api/v1/camera/A/name",
                 CAMERA + "nam", CAMERA + "Name", CAMERA + "name/", CAMERA + "connect",
                 "/management/v2/description"):
        assert camera.send("GET", path)[:2] == (400, "text/plain; charset=utf-8"), path
    for method, member in (("PUT", "name"), ("PUT", "imagearray"), ("POST", "connected"),
                           ("DELETE", "connected")):
        assert camera.send(method, CAMERA + member, {"Connected": False})[0] // 100 == 4

    # A query's names have any letter case. A form's are exact, and others are ignored.
    replies = [camera.reply("GET", "Name", ClientID=1, ClientTransactionID=2**32 - 1, Extra=1),
               camera.reply("GET", "/management/apiversions", cLIENTtRANSACTIONid=5),
               camera.reply("GET", "Offset", clienttransactionid=6),
               camera.reply("GET", "Name"),
               camera.reply("PUT", "Gain", ClientTransactionID=7, Extra="", Gain=1),
               camera.reply("PUT", "Gain", clienttransactionid=8, clientid="x", Gain=1)]
    assert [reply["ClientTransactionID"] for reply in replies] == [2**32 - 1, 5, 6, 0, 7, 0]
    ours = [reply["ServerTransactionID"] for reply in replies]
    assert ours == sorted(set(ours)) and ours[0] > 0
    assert "Value" not in replies[-1]

    for name in ("ClientID", "ClientTransactionID"):
        for value in ("", "     ", "-12345", "NASDAQ", 2**32):
            assert camera.send("GET", CAMERA + "name", {name: value})[0] == 400
            assert camera.send("PUT", CAMERA + "gain", {name: value, "Gain": 9})[0] == 400
    assert camera.get("Gain", "Connected") == (1, True)


def test_bad_parameters_are_bad_requests_in_any_state(serve):
    camera = serve(*SIMULATOR, connect=False)
    good = {bool: "tRUE", int: "1", float: "1E-01"}
    bad = {bool: ["123456"], int: ["1.5", 2**31], float: ["1,5", "NaN", "Infinity", "1e999"]}
    calls = [(name, {name: TYPES[name]}) for name in WRITABLE if name != "Connected"]
    calls += [("StartExposure", {"Duration": float, "Light": bool}),
              ("PulseGuide", {"Direction": int, "Duration": int}),
              ("Connected", {"Connected": bool})]

    for member, kinds in calls:
        fields = {name: good[kind] for name, kind in kinds.items()}
        for name, kind in kinds.items():
            others = {other: text for other, text in fields.items() if other != name}
            for wrong in [{}, {name.swapcase(): fields[name]},
                          *({name: text} for text in ["", "asdqwe", b"\xff\n", *bad[kind]])]:
                status, _, body = camera.send("PUT", CAMERA + member.lower(), others | wrong)
                assert status == 400 and name.encode() in body, (member, wrong)
        assert camera.error("PUT", member, **fields) == (
            0 if member == "Connected" else
            NOT_IMPLEMENTED if member in (*ABSENT, "PulseGuide") else NOT_CONNECTED)


def test_every_member_answers_with_its_type(serve):
    def errors():
        replies = {name: camera.reply("GET", name) for name in TYPES}
        assert {name: type(reply["Value"]) for name, reply in replies.items()} == TYPES
        return {name: reply["ErrorNumber"] for name, reply in replies.items()
                if reply["ErrorNumber"]}

    camera = serve(*SIMULATOR, connect=False)
    absent = dict.fromkeys(ABSENT, NOT_IMPLEMENTED)
    apart = errors()
    assert {apart[name] for name in apart.keys() - absent} == {NOT_CONNECTED}
    assert apart.keys() >= {"CameraXSize", "ImageReady", "ImageArray", "CoolerOn", "DeviceState"}
    assert camera.get("Connected", "Name", "InterfaceVersion") == (False, "Interline sim", 4)
    assert re.fullmatch(r"\d+\.\d+", camera.get("DriverVersion"))

    camera.call("Connect")
    assert camera.get("Connecting", "Connected") == (False, True)
    assert errors() == absent | dict.fromkeys(
        ("ImageArray", "ImageArrayVariant", "LastExposureDuration", "LastExposureStartTime"),
        INVALID_OPERATION)
    assert camera.get("CameraXSize", "CameraYSize", "NumX", "NumY", "StartX", "StartY", "BinX",
                      "BinY", "MaxBinX", "MaxBinY") == (32, 16, 32, 16, 0, 0, 1, 1, 4, 2)
    assert camera.get("SensorName", "PixelSizeX", "PixelSizeY") == ("TINY", 5, 5)
    assert camera.get("FullWellCapacity") == pytest.approx(450e-3 / 30e-6)
    assert not any(camera.get("CanFastReadout", "CanPulseGuide", "CanStopExposure", "ImageReady"))
    for method in ("StopExposure", "CommandBlind", "CommandBool", "CommandString"):
        assert camera.error("PUT", method, Command="x", Raw=True) == NOT_IMPLEMENTED
    assert camera.error("PUT", "Action", Action=b"\xff", Parameters="") == ACTION_NOT_IMPLEMENTED

    camera.expose(BinX=2, NumX=16)
    assert errors() == absent | dict.fromkeys(("BayerOffsetX", "BayerOffsetY"), NOT_IMPLEMENTED)
    camera.set(Connected=True)
    assert camera.get("BinX", "ImageReady") == (2, True)
    camera.call("Disconnect")
    assert errors() == apart
    camera.call("Connect")
    assert camera.get("BinX", "ImageReady") == (1, False)


def test_values_out_of_range_change_nothing(camera):
    most = dict(zip(("BinX", "BinY", "Gain"), camera.get("MaxBinX", "MaxBinY", "GainMax")))
    for name, least, highest in (("BinX", 1, most["BinX"]), ("BinY", 1, most["BinY"]),
                                 ("Gain", camera.get("GainMin"), most["Gain"]),
                                 ("ReadoutMode", 0, len(camera.get("ReadoutModes")) - 1),
                                 ("SetCCDTemperature", -60, 40)):
        for inside, outside in ((highest, highest + 1), (least, least - 1)):
            camera.set(**{name: inside})
            assert camera.error("PUT", name, **{name: outside}) == INVALID_VALUE
            assert camera.get(name) == inside

    for duration in (-1, camera.get("ExposureMax") + 1):
        assert camera.error("PUT", "StartExposure", Duration=duration, Light=True) == INVALID_VALUE
    whole = {"BinX": 3, "BinY": 2, "StartX": 0, "StartY": 0, "NumX": 10, "NumY": 8}
    for wrong in ({"NumX": 11}, {"NumY": 9}, {"StartX": 1}, {"StartY": 1}, {"NumX": 0},
                  {"StartY": -1}, {"StartX": 2**31 - 1, "NumX": 2**31 - 1}):
        camera.set(**whole | wrong)
        assert camera.error("PUT", "StartExposure", Duration=0, Light=True) == INVALID_VALUE
    assert camera.get("CameraState") == IDLE


@pytest.mark.parametrize("readout", [(), ("--window", "16x8+9+3"), ("--bin", 2)])
def test_a_recording_has_the_pixels_that_capture_gives(serve, tmp_path, readout):
    recording = tmp_path / "frame.ilraw"
    run("interline", "capture", *SIMULATOR, *readout, "--exposure", "4ms", "-o", recording)
    run("interline", "capture", "--board", recording, "--no-overscan", "-o", tmp_path / "a.fits")
    pixels, header = fits.getdata(tmp_path / "a.fits", header=True, memmap=False)

    camera = serve("--board", recording)
    assert np.array_equal(camera.expose(), pixels)
    assert camera.get("LastExposureDuration") == header["EXPTIME"]
    assert np.array_equal(camera.expose(StartX=3, StartY=2, NumX=11, NumY=5), pixels[2:7, 3:14])

    for member in ("imagearray", "imagearrayvariant"):
        reply = camera.reply("GET", member, ClientTransactionID=8)
        assert (reply["Type"], reply["Rank"], reply["ClientTransactionID"]) == (2, 2, 8)
        assert reply["Value"][10][1] == pixels[3, 13]

        status, kind, body = camera.send("GET", CAMERA + member, {"ClientTransactionID": 9},
                                         accept="application/json, application/imagebytes")
        assert (status, kind) == (200, "application/imagebytes")
        assert struct.unpack_from("<11I", body) == (
            1, 0, 9, reply["ServerTransactionID"] + 1, 44, 2, 8, 2, 11, 5, 0)
        assert np.frombuffer(body[44:], "<u2").reshape(11, 5).tolist() == reply["Value"]

    assert camera.get("MaxBinX", "MaxBinY", "HasShutter") == (1, 1, False)
    assert camera.get("CanSetCCDTemperature", "CanGetCoolerPower") == (False, False)
    for name in ("CCDTemperature", "CoolerOn", "CoolerPower", "SetCCDTemperature",
                 "ElectronsPerADU", "FullWellCapacity"):
        assert camera.error("GET", name) == NOT_IMPLEMENTED


def test_any_subframe_at_any_binning_shows_its_part_of_the_scene(serve, tmp_path):
    chance = random.Random(1)
    (tmp_path / "scene.pgm").write_bytes(b"P5 32 16 255\n" + chance.randbytes(32 * 16))
    camera = serve(*SIMULATOR, "--scene", tmp_path / "scene.pgm")
    black = np.median(camera.expose(0, light=False))
    # So short that eight pixels together saturate nothing.
    whole = camera.expose(0.001) - black
    electrons = camera.get("ElectronsPerADU")

    cases = [(1, 1, 31, 15, 1, 1), (1, 1, 0, 0, 1, 16), (1, 1, 5, 3, 27, 9), (3, 2, 0, 0, 10, 8)]
    for bin_x in range(1, 5):
        for bin_y in (1, 2):
            x, y = chance.randrange(32 // bin_x), chance.randrange(16 // bin_y)
            cases.append((bin_x, bin_y, x, y, chance.randint(1, 32 // bin_x - x),
                          chance.randint(1, 16 // bin_y - y)))

    for case in cases:
        bin_x, bin_y, x, y, width, height = case
        got = camera.expose(0.001, BinX=bin_x, BinY=bin_y, StartX=x, StartY=y, NumX=width,
                            NumY=height)
        part = whole[y * bin_y:(y + height) * bin_y, x * bin_x:(x + width) * bin_x]
        expected = part.reshape(height, bin_y, width, bin_x).sum(axis=(1, 3))
        # In electrons: the shot noise of both pictures, and the read noise of each pixel.
        noise = np.sqrt(2 * abs(expected) * electrons + (bin_x * bin_y + 1) * 20**2)
        assert got.shape == expected.shape, case
        assert (abs(got - black - expected) * electrons < 6 * noise).all(), case


def test_duration_gain_darks_and_slow_scan(camera):
    dark = camera.expose(light=False)
    black = dark.mean()
    before = datetime.now(timezone.utc)
    signal = camera.expose().mean() - black
    began = datetime.fromisoformat(camera.get("LastExposureStartTime") + "+00:00")
    # ConformU allows two seconds.
    assert before.timestamp() - 2 < began.timestamp() < time.time() + 2
    step, electrons = camera.get("ExposureResolution", "ElectronsPerADU")
    assert camera.get("LastExposureDuration") == pytest.approx(0.004, abs=step)
    assert camera.get("HasShutter") and signal > 20 * dark.std()

    assert camera.expose(0.008).mean() - black == pytest.approx(2 * signal, rel=0.05)
    assert camera.expose(Gain=6).mean() - camera.expose(light=False).mean() == pytest.approx(
        2 * signal, rel=0.05)
    assert camera.get("ElectronsPerADU") == pytest.approx(electrons / 2, rel=0.01)
    camera.expose(0, Gain=0)
    assert camera.get("LastExposureDuration") == pytest.approx(camera.get("ExposureMin"))

    # In N.I.N.A.'s order: the subframe, and then the mode.
    slow = camera.get("ReadoutModes").index("progressive:slow8")
    quiet = camera.expose(light=False, StartX=1, NumX=30, ReadoutMode=slow)
    assert quiet.shape == (16, 30) and quiet.std() < 0.8 * dark.std()


def test_progress_and_abort(camera):
    camera.call("AbortExposure")
    camera.expose()
    camera.call("AbortExposure")
    states = camera.states()
    assert datetime.fromisoformat(states.pop("TimeStamp")).tzinfo == timezone.utc
    assert states == {"CameraState": IDLE, "ImageReady": True, "PercentCompleted": 100,
                      "CoolerPower": 0, "CCDTemperature": pytest.approx(25, abs=1)}

    camera.call("StartExposure", Duration=3600, Light=True)
    assert camera.get("CameraState", "ImageReady") == (EXPOSING, False)
    assert camera.error("GET", "ImageArray") == INVALID_OPERATION
    assert camera.error("PUT", "StartExposure", Duration=0, Light=True) == INVALID_OPERATION
    camera.call("AbortExposure")
    assert camera.get("CameraState", "ImageReady", "PercentCompleted") == (IDLE, False, 0)

    # What is set meanwhile is for the next one. No progress is ahead of the clock.
    start, seen = time.monotonic(), []
    camera.call("StartExposure", Duration=0.3, Light=False)
    camera.set(NumX=4)
    while not seen or seen[-1] < 100:
        seen.append(camera.get("PercentCompleted"))
        assert seen[-1] <= 100 * (time.monotonic() - start) / 0.3 < 100 * PATIENT
        time.sleep(0.02)
    assert seen == sorted(seen) and camera.image().shape == (16, 32)


@pytest.mark.parametrize("tile, expected", [
    ("[RG, GB]", (RGGB, 0, 0)), ("[GR, BG]", (RGGB, 1, 0)), ("[GB, RG]", (RGGB, 0, 1))])
def test_bayer_offsets_lead_to_the_red_pixel(serve, tmp_path, tile, expected):
    (tmp_path / "red.ppm").write_bytes(b"P6 32 16 255\n" + b"\xff\0\0" * (32 * 16))
    camera = serve(*tiny_with(tmp_path, ("[RG, GB]", tile)), "--scene", tmp_path / "red.ppm")
    image = camera.expose(StartX=1, NumX=8)
    # They count from the sensor's corner, whatever the subframe.
    assert camera.get("SensorType", "BayerOffsetX", "BayerOffsetY") == expected
    y, x = np.unravel_index(image.argmax(), image.shape)
    assert ((x + 1) % 2, y % 2) == expected[1:]


def test_a_complementary_mosaic_and_modes_of_other_sizes(serve):
    camera = serve("--board", "sim", "--sensor", "icx209ak")
    # The standard has no name for rows that are mixed on the chip.
    camera.set(ReadoutMode=camera.get("ReadoutModes").index("field"))
    assert camera.get("SensorType") == MONOCHROME
    # The standard's rows are CY, MG, CY, GM, and this sensor's CY, GM, CY, MG.
    camera.set(ReadoutMode=camera.get("ReadoutModes").index("frame"))
    assert camera.get("SensorType", "BayerOffsetX", "BayerOffsetY") == (CMYG2, 0, 2)

    camera = serve("--board", "sim", "--sensor", "icx205ak")
    camera.set(BinY=2, StartY=400, NumY=100, ReadoutMode=1)
    assert camera.get("CameraYSize", "BinY", "StartY", "NumY") == (256, 2, 0, 128)


@pytest.mark.parametrize("options, factors", [
    (("--board", "sim-cam86"), [1, 2]),
    (("--board", "sim", "--sensor", "icx453aq"), [1, 2, 4, 6, 8])])
def test_cameras_that_bin_only_squares(serve, options, factors):
    camera = serve(*options)
    assert camera.get("CanAsymmetricBin", "MaxBinX", "MaxBinY") == (False, factors[-1], factors[-1])
    assert [n for n in range(10) if not camera.error("PUT", "BinX", BinX=n)] == factors
    assert camera.get("BinY", "SensorType") == (factors[-1], MONOCHROME)


def test_the_cooler_and_an_exposure_outlast_a_restart_of_the_daemon(serve, start_daemon):
    def set_point():
        return json.loads(run("interline", "status", "--json"))["cooler"]["set_point"]

    daemon = start_daemon(*SIMULATOR)
    camera = serve()
    assert camera.get("SetCCDTemperature") == 25
    camera.set(SetCCDTemperature=-5.5)
    assert camera.get("CoolerOn") is False and set_point() is None
    camera.set(CoolerOn=True)
    assert set_point() == -5.5
    camera.set(SetCCDTemperature=-10)
    assert set_point() == -10

    daemon.kill()
    daemon.wait()
    eventually(lambda: camera.error("GET", "CCDTemperature") == DRIVER)
    camera.call("StartExposure", Duration=0.004, Light=True)
    assert camera.get("Connected", "CoolerOn", "CameraState") == (True, True, EXPOSING)
    assert "CCDTemperature" not in camera.states()

    start_daemon(*SIMULATOR)
    eventually(lambda: camera.get("ImageReady"))
    eventually(lambda: set_point() == -10)
    eventually(lambda: camera.states().get("CoolerPower", 0) > 0)
    camera.set(CoolerOn=False)
    assert camera.get("CoolerOn", "SetCCDTemperature") == (False, -10) and set_point() is None


def test_a_failed_exposure_tells_its_cause_until_the_next(serve, start_daemon):
    start_daemon(*SIMULATOR)
    camera, rival = serve(), serve()
    rival.call("StartExposure", Duration=3600, Light=True)
    eventually(lambda: json.loads(run("interline", "status", "--json"))["state"] == "streaming")

    camera.call("StartExposure", Duration=0, Light=True)
    eventually(lambda: camera.get("CameraState") == ERROR)
    for member in ("ImageReady", "ImageArray"):
        reply = camera.reply("GET", member)
        assert reply["ErrorNumber"] == DRIVER and "busy" in reply["ErrorMessage"]

    rival.call("Disconnect")
    assert camera.expose().shape == (16, 32)


def test_exposures_go_before_a_page_that_watches(start_web):
    web = start_web(*SIMULATOR, "--alpaca")
    camera = Client(web.port)
    camera.call("Connect")
    with Visitor(web) as page, closing(camera.link):
        for width in (9, 32):
            page.next_frame(lambda frame: frame["own"])
            assert camera.expose(NumX=width).shape == (16, width)


def test_discovery_is_answered_only_where_the_server_listens():
    # Root needs no user namespace, and can have none in a chroot.
    as_root = ["--map-root-user"] if os.geteuid() else []
    run("unshare", *as_root, "--net", sys.executable,
        Path(__file__).with_name("discovery_probe.py"), PATIENT)
