"""What the release stored still opens, with the same values."""

import pandas as pd
import pytest

import ptc_teach as ptc
from tests.commands import command
from tests.course.test_chapters import check_exercises
from tests.released import RELEASE, recorded

VALUES, ATTRIBUTES = recorded("values.json"), recorded("attributes.json")
WORKBOOKS = [path.name for path in sorted(RELEASE.glob("*.xlsx"))]
RUNS = [f"runs/{path.name}" for path in sorted(RELEASE.glob("runs/*.json"))]
CHAPTERS = sorted(RELEASE.glob("notebooks/*.ipynb"))


def test_no_stored_file_is_missing():
    assert sorted(WORKBOOKS + RUNS) == sorted(VALUES)
    assert len(CHAPTERS) == 10


@pytest.mark.parametrize("name", WORKBOOKS)
def test_a_workbook_earns_its_recorded_revenue(name):
    model = getattr(ptc, name.removesuffix(".xlsx"))
    instance = model.load(RELEASE / name)
    answer = model.solve(instance, time_limit=120)
    assert (answer.status, answer.revenue) == ("optimal", pytest.approx(VALUES[name]["revenue"]))
    assert set(ATTRIBUTES[name]["instance"]) - set(dir(instance)) == set()
    assert set(ATTRIBUTES[name]["answer"]) - set(dir(answer)) == set()


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_a_run_replays_and_goes_on_to_its_optimum(name, tmp_path):
    run, stored = ptc.load_run(RELEASE / name), recorded(name)["run"]["steps"]
    assert [step.objective for step in run.steps] == VALUES[name]["steps"]
    assert [step.duals.tolist() for step in run.steps] == [step["duals"] for step in stored]
    assert ptc.explore(run).current.objective in VALUES[name]["steps"]

    last = run.run()
    assert (last.status, last.objective) == ("optimal", pytest.approx(VALUES[name]["optimum"]))
    assert [step.objective for step in run.steps[: len(stored)]] == VALUES[name]["steps"]

    ptc.save(run, tmp_path / "again.json")
    again = ptc.load_run(tmp_path / "again.json")
    assert [step.objective for step in again.steps] == [step.objective for step in run.steps]


@pytest.mark.slow
@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_the_released_solutions_are_still_accepted(path):
    check_exercises(path)


def test_a_student_gets_the_homework_that_the_release_gave(tmp_path):
    names = RELEASE / "homework" / "names.txt"
    assert command("homework", tmp_path, "--students", names, "--seed", 7).code == 0
    now, then = (pd.read_csv(folder / "answer-key.csv") for folder in (tmp_path, names.parent))
    pd.testing.assert_frame_equal(now, then, rtol=0, atol=0.002)
