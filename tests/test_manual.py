"""Every sample in the manual runs, and each model's page has the same shape.

A page's blocks run in order, in one namespace and one empty folder. A ``pycon`` block is a doctest,
and of an ``sh`` block the lines run that solve, or that write or list something to solve.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from ptc_teach.models import registry
from tests.commands import command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "book").glob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon|sh)\n(.*?)^```$", re.M | re.S)
HEADINGS = ["The problem", "The mathematics", "The tables", "A sample", "Reading the result"]


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_samples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "pycon":
            sample = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
            assert runner.run(sample, clear_globs=False).failed == 0
            names = sample.globs
        else:
            for line in re.findall(r"^ptc-teach ((?:solve|template|models)\b.*)", code, re.M):
                done = command(*shlex.split(line, comments=True))
                assert done.code == 0, (line, done.errors)


@pytest.mark.parametrize("name", registry.models())
def test_a_models_page_has_the_shape_and_all_of_its_tables(name):
    page = ROOT / "book" / f"{name}.md"
    text = page.read_text(encoding="utf-8")
    assert re.findall(r"^## (.*)", text, re.M)[: len(HEADINGS)] == HEADINGS
    assert "$$" in text and "pycon" in dict(blocks(page))
    tables = text.partition("## The tables")[2].partition("## A sample")[0]
    for table in registry.named(name).all_tables:
        for word in (table.name, *table.columns):
            assert re.search(rf"`[^`]*\b{word}\b[^`]*`", tables), word
