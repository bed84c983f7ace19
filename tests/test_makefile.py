"""With a Python that will not do, ``make`` says what to do and leaves nothing half made."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from scripts import check_versions

ROOT = Path(__file__).parents[1]


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="it needs make")
@pytest.mark.parametrize("target", ["lab", "test"])
@pytest.mark.parametrize(
    ("python", "flaw", "words"),
    [
        ("no-such-python", "", "Cannot run no-such-python"),
        (sys.executable, "sys.version_info = (3, 10, 0)", "is too old"),
        (sys.executable, "sys.modules['ensurepip'] = None", "apt install python3-venv"),
    ],
    ids=["missing", "old", "no venv"],
)
def test_an_unfit_python_is_named(tmp_path, target, python, flaw, words):
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "sitecustomize.py").write_text(f"import sys\n{flaw}", encoding="utf-8")
    done = subprocess.run(
        ["make", target, f'PYTHON="{python}"'],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path), "MAKEFLAGS": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode != 0 and words in done.stderr
    assert not (tmp_path / ".venv").exists()


def test_every_dependency_has_a_floor_for_ci_to_install():
    floors = check_versions.floors()
    assert len(floors) == len(check_versions.PROJECT["dependencies"]) + 1
    assert {"numpy", "dask"} <= set(floors)
