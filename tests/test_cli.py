import json
import os
import signal
import subprocess
import sys

import pytest

import ptc_teach as ptc
from ptc_teach.common import bundled
from ptc_teach.course import copying as course

COMMAND = [sys.executable, "-m", "ptc_teach"]


def cli(*arguments, **environment):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | environment,
    )


def test_help_and_version():
    assert cli("--version").stdout == f"ptc-teach {ptc.__version__}\n"
    assert "--group-size" in cli("solve", "--help").stdout


@pytest.mark.slow
def test_json_is_one_object_and_the_same_each_time():
    first, second = (cli("solve", "50t6", "--group-size", 10, "--json") for _ in range(2))
    answer = json.loads(first.stdout)
    assert list(answer)[:5] == ["revenue", "bound", "gap", "status", "packages"]
    assert list(answer)[5:] == ["objective", "sense", "notes", "tables"]
    assert answer["objective"] == answer["revenue"]
    assert sum(p["price"] * p["quantity"] for p in answer["packages"]) == answer["revenue"]
    assert first.stdout == second.stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mine.xlsx", "mine"])
def test_from_the_template_to_a_saved_plan(tmp_path, name):
    assert cli("template", tmp_path / name).returncode == 0
    solved = cli(
        "solve", tmp_path / name, "--out", tmp_path / "plan.csv", "--out", tmp_path / "plan.html"
    )
    assert "proven optimal" in solved.stdout and "Lakeside Inn" in solved.stdout
    assert "Lakeside Inn" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    again = cli("template", tmp_path / name)
    assert (again.returncode, "exists already" in again.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere.xlsx"], "no file"),
        (["tiny", "--method", "magic"], "'exact'"),
        (["tiny", "--group-size", "x"], "--group-size"),
        (["tiny", "--out", "plan.doc"], ".xlsx"),
        (["tiny", "--column", "oops"], "equals sign"),
    ],
)
def test_bad_input_exits_with_2(arguments, words):
    result = cli("solve", *arguments, "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr and "Traceback" not in result.stderr


@pytest.mark.slow
def test_mapping_flags_and_a_console_that_lacks_the_letters(tmp_path):
    (tmp_path / "a.csv").write_text("Was;Art;Preis\n北京;x;1.200\n", encoding="utf-8")
    (tmp_path / "b.csv").write_text("package,x\np,1\n", encoding="utf-8")
    flags = [
        "--column=Was=event",
        "--column=Art=type",
        "--column=Preis=value",
        "--constant=capacity=2",
    ]
    flags += ["--packages", tmp_path / "b.csv", "--decimal", ","]
    assert (
        "revenue 2,400.00"
        in cli("solve", tmp_path / "a.csv", *flags, PYTHONIOENCODING="cp1252").stdout
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_progress_shows_and_ctrl_c_gives_the_best_plan_so_far():
    arguments = ["solve", "100t3-segments", "--group-size=10", "--time-limit=inf", "--json"]
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        assert b"Solving" in process.stderr.read(10)
        process.send_signal(signal.SIGINT)
        out, errors = process.communicate(timeout=120)
    answer = json.loads(out)
    assert (process.returncode, answer["status"]) == (0, "feasible")
    assert 0 < answer["revenue"] < answer["bound"]
    assert b"interrupted" in errors


def test_the_course_updates_untouched_files_and_keeps_edited_ones(tmp_path, monkeypatch):
    source, mine = tmp_path / "notebooks", tmp_path / "mine"
    source.mkdir()
    monkeypatch.setattr(bundled, "folder", lambda name: source)

    def release(text):
        for name in "abc":
            (source / f"{name}.ipynb").write_text(text, encoding="utf-8")
        return course.copy_course(mine)

    assert release("first") == []
    (mine / "a.ipynb").write_text("my notes", encoding="utf-8")
    (mine / "b.ipynb").unlink()
    assert release("second") == ["a.ipynb"]
    texts = [(mine / f"{name}.ipynb").read_text(encoding="utf-8") for name in "abc"]
    assert texts == ["my notes", "second", "second"]
    (mine / course.RECORD).write_text("damaged", encoding="utf-8")
    assert release("third") == ["a.ipynb", "b.ipynb", "c.ipynb"]
