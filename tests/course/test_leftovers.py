"""A student copy leaves no solution behind, or else it changes nothing."""

import json
import re
import shutil

import pytest

from ptc_teach.common import bundled
from ptc_teach.course import copying as course
from tests.commands import command, contents, link

CHAPTER = "02-column-generation.ipynb"
FULL = (bundled.folder("notebooks") / CHAPTER).read_bytes()
CHECKPOINT = ".ipynb_checkpoints/02-column-generation-checkpoint.ipynb"


def with_cells(change):
    notebook = json.loads(FULL)
    return json.dumps(notebook | {"cells": change(notebook["cells"])}).encode()


def pasted(cells):
    """The lecturer ran a solution in a cell of its own, and then deleted the folded ones."""
    code = re.search(r"```python\n(.*?)```", "".join("".join(c["source"]) for c in cells), re.S)[1]
    return [{"cell_type": "code", "metadata": {}, "source": code}]


def put(path, data):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)


def test_untouched_checkpoints_lose_their_solutions_too(tmp_path):
    course.copy_course(tmp_path)
    put(tmp_path / CHECKPOINT, FULL)
    put(tmp_path / "notes.txt", b"mine")
    assert command("student-copy", tmp_path).code == 0
    assert not any(b"<details>" in data for data in contents(tmp_path).values())
    assert (tmp_path / "notes.txt").read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("name", "data"),
    [
        (CHAPTER, FULL + b"\n"),
        (CHECKPOINT, FULL + b"\n"),
        ("02-column-generation-Copy1.ipynb", FULL),
        ("old/renamed.ipynb", FULL),
        (CHAPTER + "~", FULL[:-50]),
        ("tagged.ipynb", FULL.replace(b"<summary>", b"")),
        ("pasted.ipynb", with_cells(pasted)),
        ("export.html", b"<details>\n<summary>Solution</summary>"),
        ("export.pdf", b"%PDF"),
        ("course.zip", b"PK"),
        (".git/HEAD", b"ref"),
        ("week-4/answer-key.csv", b"student"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_any_other_leftover_is_named_and_nothing_changes(tmp_path, name, data):
    course.copy_course(tmp_path)
    put(tmp_path / name, data)
    before = contents(tmp_path)
    done = command("student-copy", tmp_path)
    assert (done.code, done.out) == (2, "") and name.split("/")[0] in done.errors
    assert contents(tmp_path) == before


def test_a_students_own_work_is_no_leftover(tmp_path):
    course.copy_course(tmp_path, solutions=False)
    put(tmp_path / CHAPTER, with_cells(pasted))
    put(tmp_path / "slides.pdf", b"%PDF")
    before = contents(tmp_path)
    assert course.copy_course(tmp_path, solutions=False) == [CHAPTER]
    assert contents(tmp_path) == before


def test_the_full_course_is_not_stripped_through_a_link(tmp_path):
    course.copy_course(tmp_path / "full")
    shutil.copytree(tmp_path / "full", tmp_path / "handout")
    (tmp_path / "handout" / CHAPTER).unlink()
    link(tmp_path / "handout" / CHAPTER, tmp_path / "full" / CHAPTER)
    assert command("student-copy", tmp_path / "handout").code == 2
    assert (tmp_path / "full" / CHAPTER).read_bytes() == FULL


def test_a_folder_in_a_notebooks_place_is_kept(tmp_path):
    (tmp_path / CHAPTER).mkdir()
    assert course.copy_course(tmp_path) == [CHAPTER]
