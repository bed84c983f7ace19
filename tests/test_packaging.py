"""Installed outside the checkout, with no extras, it finds its data and opens its course."""

import contextlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.browser.lab import Lab

ROOT = Path(__file__).parents[1]
FILES = ["pyproject.toml", "README.md", "LICENSE", ".gitignore"]
USE = """
import ptc_teach as ptc
assert "site-packages" in ptc.__file__
plan = ptc.solve(ptc.load("50t6"))
for name in ("plan.xlsx", "plan.html"):
    ptc.save(plan, name)
print(plan.tourists, ptc.explore("tiny").current.number, len(ptc.sweep("tiny")))
"""


def run(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.install
@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
@pytest.mark.timeout(900)
def test_from_a_wheel_and_from_a_git_url(tmp_path):
    source, scripts = (
        tmp_path / "source",
        tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin"),
    )
    for folder in ("ptc_teach", "datasets", "notebooks"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("*.pyc*"))
    for name in FILES:
        shutil.copy(ROOT / name, source)
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run(
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "commit",
        "-m",
        "Test",
        cwd=source,
    )
    run(sys.executable, "-m", "build", "--outdir", tmp_path, source, cwd=tmp_path)
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    pip = [scripts / "python", "-m", "pip"]
    for k, origin in enumerate([next(tmp_path.glob("*.whl")), f"git+{source.as_uri()}"]):
        folder = tmp_path / f"user{k}"
        folder.mkdir()
        run(*pip, "install", "--no-compile", origin, cwd=folder)
        assert run(scripts / "python", "-c", USE, cwd=folder).split() == ["279", "1", "1"]
        assert "ptc-teach" in run(scripts / "ptc-teach", "--version", cwd=folder)
        with contextlib.closing(Lab(folder, scripts / "python")) as lab:
            served = {item["name"] for item in lab.call("contents")["content"]}
        assert served == {path.name for path in ROOT.glob("notebooks/*.ipynb")} != set()
        run(*pip, "uninstall", "--yes", "ptc-teach", cwd=folder)
