# SPDX-License-Identifier: MIT
"""The manual's examples, as they stand there."""

import re
import time

import numpy as np
import pytest
from astropy.io import fits
from conftest import PATIENT, TINY, TOP

import interline


@pytest.fixture
def run_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(interline.Camera.__init__.__kwdefaults__, "timeout", PATIENT)
    monkeypatch.setitem(interline.Camera.simulated.__kwdefaults__, "timeout", PATIENT)

    def run(page, heading):
        text = (TOP / page).read_text()
        code = re.search("```python\n(.*?)```", text[text.index(f"# {heading}\n"):], re.S)[1]
        exec(compile(code, page, "exec"), {})
        return code, capsys.readouterr().out

    return run


def test_the_readmes_five_lines_need_no_board(run_example):
    code, printed = run_example("README.md", "Python")
    assert len(code.splitlines()) <= 5
    shape, signal = re.fullmatch(r"(\(.*\)) (.*)\n", printed).groups()
    assert shape == "(240, 320)" and float(signal) > 1000
    assert code in (TOP / "docs/python.md").read_text()


def test_the_time_lapse(run_example, start_daemon, tmp_path, monkeypatch):
    start_daemon("--board", "sim", "--sensor", TINY)
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    run_example("docs/python.md", "A time lapse")

    files = sorted(tmp_path.glob("lapse-*.fits"))
    dates = [fits.getval(file, "DATE-OBS") for file in files]
    assert len(set(dates)) == len(pauses) == 12 and dates == sorted(dates)
    assert fits.getdata(files[0], memmap=False).dtype == np.uint16
    assert pauses[-1] > pauses[0]


def test_the_exposure_sweep(run_example, start_daemon):
    start_daemon("--board", "sim", "--sensor", TINY)
    _, printed = run_example("docs/python.md", "An exposure sweep")

    times, signals = np.array([re.findall(r"[\d.]+", line) for line in printed.splitlines()],
                              float).T
    assert times == pytest.approx([1, 2, 4, 8, 16], abs=0.1)
    assert signals / times == pytest.approx([signals[0] / times[0]] * 5, 0.15)


def test_the_software_trigger(run_example, start_daemon):
    start_daemon("--board", "sim", "--sensor", TINY)
    _, printed = run_example("docs/python.md", "Triggers")
    assert [line.split()[0] for line in printed.splitlines()] == ["0", "1", "2"]


def test_the_sockets_client(run_example, start_daemon, monkeypatch):
    start_daemon("--board", "sim", "--sensor", TINY)
    monkeypatch.setattr("sys.argv", ["client", str(interline.cameras()["test"])])
    _, printed = run_example("docs/socket.md", "A whole client")

    rows = [line.split() for line in printed.splitlines()]
    assert [row[:3] for row in rows] == [[str(number), "16", "8"] for number in range(3)]
    assert all(float(row[3]) > 1000 for row in rows)
