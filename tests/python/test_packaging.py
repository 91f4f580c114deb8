# SPDX-License-Identifier: MIT
"""pip installs the package. With no network, NumPy and the build tools are the system's."""

import shutil
import sys
import tomllib

from conftest import TINY, TOP, run


def test_the_version_is_the_programs():
    project = tomllib.loads((TOP / "python/pyproject.toml").read_text())["project"]
    assert run("interline", "--version").split()[1] == project["version"]


def test_a_wheel_from_a_git_url_installs_into_a_virtual_environment(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    monkeypatch.chdir(tmp_path)
    shutil.copytree(TOP / "python", "repository/python")
    git = ("git", "-C", "repository", "-c", "user.name=test", "-c", "user.email=test@invalid")
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message", "test")

    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    python = tmp_path / "venv/bin/python"
    pip = (python, "-m", "pip", "--isolated", "--no-cache-dir", "--disable-pip-version-check")
    run(*pip, "wheel", "--no-index", "--no-deps", "--no-build-isolation",
        f"git+file://{tmp_path}/repository#subdirectory=python")
    (wheel,) = tmp_path.glob("interline-*-py3-none-any.whl")
    run(*pip, "install", "--no-index", wheel)

    script = ("import interline; print(interline.__path__[0]); print(interline.Camera.simulated("
              f"{str(TINY)!r}, timeout=None).capture().pixels.shape)")
    folder, shape = run(python, "-c", script).splitlines()
    assert folder.startswith(str(tmp_path / "venv")) and shape == "(16, 32)"
    assert (tmp_path / folder / "py.typed").exists()
