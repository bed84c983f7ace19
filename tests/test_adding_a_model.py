"""The manual's page on adding a model, followed to the letter on a copy of the library."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise, permutations
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "book" / "adding-a-model.md").read_text(encoding="utf-8")
USE = """
import shlex, sys
import ptc_teach as ptc
from ptc_teach import cli, views

for line in sys.argv[1].splitlines():
    cli.app(shlex.split(line)[1:], standalone_mode=False)
assert ptc.__file__.startswith(sys.argv[2]) and "Delivery trips" in views.upload().model.options
explorer = ptc.explore("stops.xlsx")
explorer.go(2)
ptc.save(explorer, "run.json")
assert ptc.load_run("run.json").run().status == "optimal"
"""


def shortest(places):
    """By enumeration: every order of the stops, cut into trips of up to three in every way."""

    def length(calls):
        return sum(math.dist(a, b) for a, b in pairwise([(0, 0), *calls, (0, 0)]))

    def cut(order):
        return min(length(order[:k]) + cut(order[k:]) for k in (1, 2, 3)) if order else 0

    return min(map(cut, permutations(places)))


@pytest.mark.slow
def test_one_module_and_one_line_give_the_command_the_report_and_the_explorer(tmp_path):
    (module,) = re.findall(r"^```python\n(.*?)^```", PAGE, re.M | re.S)
    line, commands = re.findall(r"^```text\n(.*?)^```", PAGE, re.M | re.S)
    package = shutil.copytree(ROOT / "ptc_teach", tmp_path / "ptc_teach")
    shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    (package / "deliveries.py").write_text(module, encoding="utf-8")
    listing = package / "models" / "listing.py"
    listed = listing.read_text(encoding="utf-8").replace(",\n)\n", f",\n{line})\n")
    listing.write_text(listed, encoding="utf-8")

    done = subprocess.run(
        [sys.executable, "-c", USE, commands, str(package)],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    _, printed, *overview = done.stdout.splitlines()
    best = shortest([(2, 9), (3, 8), (1, 7), (8, 1), (9, 3)])
    assert json.loads(printed)["objective"] == pytest.approx(best)
    assert "  table stops: stop, east, north" in overview
    report = (tmp_path / "trips.html").read_text(encoding="utf-8")
    assert "Make 2 trips" in report and "with a trip to each stop" in report
