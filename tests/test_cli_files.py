"""The commands lose no file, take names as they are typed, and keep their time limit."""

import json
import os
import signal
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer.core

import ptc_teach as ptc
from ptc_teach import cli
from ptc_teach.common.clock import Clock
from ptc_teach.saving import backups as outputs
from tests.commands import command, contents, link


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """A working folder, a home and a cache of the test's own."""
    for name in ("work", "home"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("USERPROFILE", str(tmp_path / "home"))
    monkeypatch.setattr(outputs, "user_cache_path", lambda name: tmp_path / "cache")
    return tmp_path / "work"


def test_brackets_are_no_pattern_on_windows(monkeypatch):
    ptc.save(ptc.load("tiny"), "region[1].xlsx")
    ptc.save(ptc.load("lakeland"), "region1.xlsx")
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    answer = json.loads(command("solve", "region[1].xlsx", "--json").out)
    assert answer["revenue"] == ptc.solve(ptc.load("tiny")).revenue


def test_every_path_may_start_at_home(here):
    (Path.home() / "names.txt").write_text("Ada", encoding="utf-8")
    for typed in [
        "template ~/region",
        "solve ~/region --packages ~/region/packages.csv --out ~/plan.csv",
        "student-copy ~/course",
        "homework ~/week --students ~/names.txt",
    ]:
        assert command(*typed.split()).code == 0
    made = {path.name for path in Path.home().iterdir()}
    assert made == {"names.txt", "region", "plan.csv", "course", "week"}
    assert not any(here.iterdir())
    assert "exists already" in command("template", "~/region").errors


@pytest.mark.slow
@pytest.mark.parametrize(
    "typed",
    [
        "solve region --out region/events.csv",
        "solve region --out region/segments.csv",
        "solve region.xlsx --out plan.csv --out ./region.xlsx",
        "solve region.xlsx --packages region/packages.csv --out region/packages.csv",
        "solve region --out plan.csv --out region.xlsx/plan.json",
        "template region.xlsx",
        "template region",
        "homework region --students 1",
        "homework region.xlsx/week --students 1",
        "student-copy region.xlsx",
        "lab region.xlsx",
    ],
)
def test_a_refused_command_changes_no_file(here, typed):
    assert command("template", "region").code == command("template", "region.xlsx").code == 0
    before = contents(here)
    done = command(*typed.split())
    assert done.code == 2 and done.errors.startswith("Error: ")
    assert contents(here) == before


def test_a_link_to_the_input_is_refused(here):
    command("template", "region.xlsx")
    link(here / "plan.xlsx", here / "region.xlsx")
    assert "is an input" in command("solve", "region.xlsx", "--out", "plan.xlsx").errors


def test_a_plan_is_replaced_but_what_the_user_wrote_in_it_is_kept(here):
    plan, backup = here / "plan.csv", here / "plan.backup-1.csv"
    for name in ("tiny", "lakeland"):
        assert command("solve", name, "--out", plan).code == 0
    assert list(contents(here)) == [plan]

    plan.write_bytes(edited := plan.read_bytes() + b"ring the inn")
    assert backup.name in command("solve", "tiny", "--out", plan).errors
    assert backup.read_bytes() == edited != plan.read_bytes()

    plan.write_bytes(b"again")
    command("solve", "tiny", "--out", plan)
    assert (backup.read_bytes(), (here / "plan.backup-2.csv").read_bytes()) == (edited, b"again")


@pytest.mark.parametrize(
    ("failure", "code"), [(PermissionError(13, "In use"), 2), (KeyboardInterrupt(), 130)]
)
def test_several_outputs_are_written_all_or_none(here, monkeypatch, failure, code):
    (here / "plan.csv").write_bytes(b"mine")
    replace = Path.replace

    def fail_on_the_second(draft, target):
        if Path(target).suffix == ".json":
            raise failure
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", fail_on_the_second)
    done = command("solve", "tiny", "--out", "plan.csv", "--out", "plan.json")
    assert done.code == code and "proven optimal" in done.out
    assert contents(here) == {here / "plan.csv": b"mine"}


@pytest.mark.parametrize(("limit", "reading", "left"), [(10, 4, 6), (10, 30, 1), (0.5, 30, 0.5)])
def test_the_time_limit_counts_the_reading_and_leaves_a_search(monkeypatch, limit, reading, left):
    now, load, solve, seen = [0.0], ptc.load, ptc.solve, []

    def slow_load(*arguments, **options):
        now[0] += reading
        return load(*arguments, **options)

    def watched_solve(*arguments, time_limit, **options):
        seen.append((Clock.of(time_limit).limit, Clock.of(time_limit).remaining))
        return solve(*arguments, time_limit=time_limit, **options)

    monkeypatch.setattr("ptc_teach.common.clock.time", SimpleNamespace(perf_counter=lambda: now[0]))
    monkeypatch.setattr(cli, "ptc", SimpleNamespace(load=slow_load, solve=watched_solve))
    assert command("solve", "tiny", "--time-limit", limit).code == 0
    assert seen == [(limit, left)]


@pytest.mark.parametrize(("failure", "code"), [(KeyboardInterrupt, 130), (MemoryError, 2)])
def test_ctrl_c_or_a_full_memory_while_reading_ends_quietly(monkeypatch, failure, code):
    def load(*arguments, **options):
        raise failure

    monkeypatch.setattr(cli, "ptc", SimpleNamespace(load=load))
    assert command("solve", "tiny")[:2] == (code, "")


@pytest.mark.parametrize("typed", ["solve", "template", "student-copy", "homework week", "nothing"])
def test_a_missing_argument_gets_the_usage(typed):
    done = command(*typed.split())
    assert done.code == 2 and "Usage:" in done.errors


def test_ctrl_c_is_not_lost_in_a_library_that_swallows_it():
    with pytest.raises(KeyboardInterrupt), cli._importing(), suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
