# SPDX-License-Identifier: MIT
"""Python gives what the commands give, and a simulated daemon what --board sim does."""

import numpy as np
import pytest
from astropy.io import fits
from conftest import PATIENT, TINY, run

import interline

SIMULATOR = ("--board", "sim", "--sensor", TINY, "--seed", 7)


def assert_same_keywords(frame, header, excused):
    theirs = {name: value for name, value in header.items() if name not in excused}
    for name in ("SIMPLE", "BITPIX", "NAXIS", "NAXIS1", "NAXIS2", "EXTEND", "BZERO", "BSCALE",
                 "COMMENT", "HISTORY", "DATE-OBS"):
        theirs.pop(name, None)
    ours = {name: frame.header[name] for name in frame.header.keys() - {"DATE-OBS", *excused}}
    assert ours == theirs


@pytest.mark.parametrize("readout", [(), ("--window", "16x8+9+3"), ("--bin", 2)])
def test_one_frame_has_the_same_pixels_and_keywords(start_daemon, tmp_path, readout):
    recording, library = tmp_path / "frame.ilraw", tmp_path / "library"
    run("interline", "calibrate", "all", *SIMULATOR, *readout, "--frames", 5, "-o", library)
    run("interline", "capture", *SIMULATOR, *readout, "--exposure", "4ms", "-o", recording)
    run("interline", "capture", "--board", recording, "--calibration", library, "--no-overscan",
        "-o", tmp_path / "raw.fits")
    run("interline", "develop", recording, "--calibration", library, "-o", tmp_path / "cal.fits")

    start_daemon("--board", recording, "--calibration", library, name="sim")
    with interline.Camera(timeout=PATIENT) as camera:
        raw, calibrated = camera.capture(), camera.capture(calibrated=True)

    pixels, header = fits.getdata(tmp_path / "raw.fits", header=True, memmap=False)
    assert np.array_equal(raw.pixels, pixels)
    assert_same_keywords(raw, header, ())

    pixels, header = fits.getdata(tmp_path / "cal.fits", header=True, memmap=False)
    assert np.array_equal(calibrated.pixels, np.floor(1000.5 + pixels.astype(float)))
    assert_same_keywords(calibrated, header, ("BLKLEVEL", "PEDESTAL", "IMAGETYP", "FRAMENUM"))
    assert header["CALSTAT"] == "BDF"


def test_commands_find_a_simulated_daemon_like_the_simulator(start_daemon, tmp_path):
    def level(*options):
        run("interline", "capture", "--exposure", "4ms", *options, "-o", tmp_path / "a.fits",
            "--no-overscan")
        pixels, header = fits.getdata(tmp_path / "a.fits", header=True, memmap=False)
        return pixels.mean() - header["BLKLEVEL"], header["EGAIN"]

    start_daemon(*SIMULATOR)
    for options in (("--type", "dark"), ("--type", "flat"), ("--trigger",)):
        assert level(*options) == pytest.approx(level(*options, *SIMULATOR), rel=0.1, abs=20)

    # With nothing on its standard input, it could not ask a person to set the light.
    assert "flat" in run("interline", "calibrate", "flat", "--frames", 5).lower()
