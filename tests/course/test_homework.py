"""Homework: names survive, equal names are equal, and a key holds only proven answers."""

import json
import unicodedata

import pandas as pd
import pytest

import ptc_teach as ptc
from ptc_teach.exercises import homework
from ptc_teach.exercises.homework import write_homework
from tests.commands import command


@pytest.fixture
def quick(monkeypatch):
    """One cheap task, whose answer shows the student's seed."""

    def tasks(random):
        yield homework.Task("A task", "", {"Which?": int(random.integers(10**9))})

    monkeypatch.setattr(homework, "tasks", tasks)


def sheets(folder):
    return sorted(unicodedata.normalize("NFC", p.stem) for p in folder.glob("students/*"))


def test_a_roster_with_a_header_gives_one_sheet_for_each_student(tmp_path, quick):
    roster = tmp_path / "roster.csv"
    roster.write_text("name,email\nमीना,a@example.org\nमोना,b@example.org\n", encoding="utf-8")
    done = command("homework", tmp_path / "out", "--students", roster)
    assert done.code == 0 and "column 'name'" in done.errors
    assert sheets(tmp_path / "out") == ["homework-मीना", "homework-मोना"]
    sheet = json.loads((tmp_path / "out/students/homework-मीना.ipynb").read_bytes())
    assert "Homework for मीना" in sheet["cells"][0]["source"]


def test_composed_and_decomposed_names_are_one_name(tmp_path, quick):
    forms = [unicodedata.normalize(form, "José") for form in ("NFC", "NFD")]
    keys = [write_homework(tmp_path / str(k), [name]) for k, name in enumerate(forms)]
    assert keys[0].read_bytes() == keys[1].read_bytes()
    with pytest.raises(ptc.InputError, match="twice: 'José'"):
        write_homework(tmp_path / "both", forms)


def test_any_names_give_distinct_files_that_every_system_can_hold(tmp_path, quick):
    names = ["ann", "Ann", "ANN", "Iı", "ii", "CON", "nul.txt", "a/b", "a:b", "a b.", "🙂", "🙃"]
    names += ["𠮷" * 80, "𠮷" * 81, "Weiß", "WEISS"]
    write_homework(tmp_path, names)
    files = [path.name for path in tmp_path.glob("students/*")]
    assert len({file.upper() for file in files}) == len(names)
    for file in files:
        assert file.startswith("homework-") and len(file.encode()) <= 255
        assert not set(file.removesuffix(".ipynb")) & set('<>:"/\\|?*. ')


@pytest.mark.parametrize(
    ("students", "words"),
    [
        ("10000000", "the limit is 5,000"),
        ("1e9", "the limit is 5,000"),
        pytest.param("9" * 5000, "the limit is 5,000", id="5000 digits"),
        ("0", "at least 1"),
        ("-3", "at least 1"),
        ("2.5", "whole number"),
        ("nowhere.csv", "no file"),
    ],
)
def test_a_bad_class_is_refused_before_any_work(tmp_path, monkeypatch, students, words):
    monkeypatch.delattr(homework, "tasks")
    done = command("homework", tmp_path / "out", "--students", students)
    assert done.code == 2 and words in done.errors and not any(tmp_path.iterdir())


def test_a_list_is_held_to_the_same_limit(tmp_path):
    with pytest.raises(ptc.InputError, match="the limit is 5,000"):
        write_homework(tmp_path, [f"student {k}" for k in range(5001)])


def test_ctrl_c_inside_a_solver_writes_no_key_of_unproven_answers(tmp_path, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(ptc.CuttingStock, "price", interrupt)
    done = command("homework", tmp_path / "out", "--students", 2)
    assert done.code == 130 and not any(tmp_path.iterdir())


def test_a_task_that_runs_out_of_time_writes_no_key(tmp_path, monkeypatch):
    monkeypatch.setattr(homework, "SECONDS", 0)
    with pytest.raises(ptc.InputError, match="another seed"):
        write_homework(tmp_path / "out", ["Ada"])
    assert not any(tmp_path.iterdir())


def test_the_count_numbers_the_students(tmp_path, quick):
    assert command("homework", tmp_path, "--students", 2).code == 0
    assert pd.read_csv(tmp_path / homework.KEY)["student"].tolist() == ["student 1", "student 2"]
