"""Run the library's tests in a new environment, at one end of the versions that we allow.

    python scripts/check_versions.py lowest   # the oldest Python here, and pyproject.toml's floors
    python scripts/check_versions.py newest   # the newest Python here, and the newest packages

Further arguments go to pytest. The chapters, browser tests and the test of installing are left out,
and property tests draw fewer examples unless PTC_EXAMPLES says how many.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
CHAPTERS = ["--ignore-glob=*.ipynb", "--ignore=tests/course/test_chapters.py"]
LIBRARY = [*CHAPTERS, "--ignore=tests/browser", "-m", "not install"]
# It fails for a Python that cannot make an environment, and for one that has no wheels yet.
PROBE = """
import ensurepip, platform, sys, sysconfig, venv
assert sys.version_info.releaselevel == "final" and platform.python_implementation() == "CPython"
assert not sysconfig.get_config_var("Py_GIL_DISABLED")
print(platform.python_version())
"""
REPORT = """
import importlib.metadata as m, platform, sys
print("Python", platform.python_version(), *(f"| {n} {m.version(n)}" for n in sys.argv[1:]))
"""


def floors() -> dict[str, str]:
    """The lowest allowed version of each package that a user installs."""
    lowest = {}
    for requirement in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dask"]:
        if not (found := re.match(r"([\w.-]+).*?>=\s*([\w.]+)", requirement)):
            raise SystemExit(f"Give {requirement} a lowest version in pyproject.toml.")
        lowest[found[1]] = found[2]
    return lowest


def pythons() -> dict[tuple[int, ...], Path]:
    """The allowed Pythons on the PATH and under pyenv, by version."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    paths = [path for folder in folders for path in folder.glob("python3*")]
    named = [path for path in paths if re.fullmatch(r"python3(\.\d\d)?(\.exe)?", path.name)]
    oldest, found = numbers(PROJECT["requires-python"]), {}
    for path in [Path(sys.executable), *filter(Path.is_file, named)]:
        probe = subprocess.run([path, "-c", PROBE], capture_output=True, text=True)
        if probe.returncode == 0 and numbers(probe.stdout) >= oldest:
            found.setdefault(numbers(probe.stdout), path)
    return found


def numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)))


def check(end: str, flags: list[str], folder: Path) -> int:
    found = pythons()
    base = found[min(found) if end == "lowest" else max(found)]
    subprocess.run([base, "-m", "venv", folder], check=True)
    python = folder / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    pins = [f"{name}=={floor}" for name, floor in floors().items()] if end == "lowest" else []
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    package = ["--no-compile", "--editable", ".[library-tests,dask]"]
    subprocess.run([*install, *package, *pins], cwd=ROOT, check=True)
    versions = subprocess.check_output([python, "-c", REPORT, *floors()], text=True).strip()
    print(f"Testing the {end} versions: {versions}", flush=True)
    pytest = [python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *LIBRARY, *flags]
    # Modules are compiled as they are first used. Unless that is kept, each subprocess repeats it.
    environment = {"PTC_EXAMPLES": "15"} | os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    code = subprocess.run(pytest, cwd=ROOT, env=environment).returncode
    print(f"The {end} versions {'FAILED' if code else 'passed'}: {versions}")
    return code


if __name__ == "__main__":
    if sys.argv[1:2] not in (["lowest"], ["newest"]):
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        raise SystemExit(check(sys.argv[1], sys.argv[2:], Path(temporary)))
