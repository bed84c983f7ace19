"""Every chapter has the same parts, and every exercise's checker tells right from wrong."""

import re
from pathlib import Path

import nbformat
import pytest

from ptc_teach import exercises
from ptc_teach.exercises.checking import CHECKERS
from scripts.write_references import references
from tests.course.mistakes import MISTAKES

CHAPTERS = sorted((Path(__file__).parents[2] / "notebooks").glob("[0-9]*.ipynb"))
PARTS = [
    "**You will learn**",
    "**It assumes**",
    "**It takes**",
    "**Predict.**",
    "$",
    "## Summary",
    "By hand.",
    "With the widget.",
    "In code.",
]
chapters = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def cells_of(path, tag=None):
    cells = nbformat.read(path, as_version=4).cells
    return [cell for cell in cells if tag is None or tag in cell.metadata.get("tags", ())]


@chapters
def test_a_chapter_has_all_of_its_parts(path):
    cells = cells_of(path)
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert [part for part in PARTS if part not in prose] == []
    assert "?" in cells[0].source.split("\n\n")[1]
    assert cells[-1].source == references(cells[-1].metadata["references"])
    assert not any(cell.get("outputs") for cell in cells)


@chapters
def test_each_checker_accepts_the_solution_and_waits_for_an_answer(path):
    check_exercises(path)


def check_exercises(path):
    """A solution may use what the chapter's first code cell defines."""
    names = {}
    exec(next(cell.source for cell in cells_of(path) if cell.cell_type == "code"), names)

    def verdict(code):
        *lines, last = code.strip().splitlines()
        exec("\n".join(lines), names)
        return eval(last, names)

    for starter, solution in zip(
        cells_of(path, "exercise"), cells_of(path, "solution"), strict=True
    ):
        assert verdict(starter.source).message == "Not answered yet."
        assert solution.source.startswith("<details>")
        answer = verdict(re.search(r"```python\n(.*)```", solution.source, re.S)[1])
        assert answer, answer


@pytest.mark.parametrize("name", MISTAKES)
def test_each_checker_names_a_plausible_mistake(name):
    mistake, words = MISTAKES[name]
    verdict = exercises.check(name, mistake)
    assert not verdict and words in verdict.message


def test_no_exercise_lacks_a_checker_or_a_mistake():
    asked = [
        re.search(r'check\("(.*)"', c.source)[1] for p in CHAPTERS for c in cells_of(p, "exercise")
    ]
    assert (
        asked == list(MISTAKES) and set(asked) == set(CHECKERS) and len(asked) == 3 * len(CHAPTERS)
    )


@pytest.mark.parametrize(
    ("name", "answers"),
    [
        ("0.3", [[20, 10], [0, 50], [10, 30]]),
        ("2.1", [["Opera", "Fort", "Inn"], ["Tower", "Inn", "Opera"]]),
        ("4.1", [[0, 80], [30, 50]]),
        ("10.1", [[2, 0, 2, 0], [4, 0, 0, 1], [2, 1, 0, 1]]),
        ("24.1", [50, 100]),
    ],
)
def test_any_optimal_answer_is_accepted(name, answers):
    assert all(exercises.check(name, answer) for answer in answers)


@pytest.mark.parametrize(
    "name",
    [
        "0.1",
        "0.3",
        "1.3",
        "2.1",
        "2.3",
        "3.1",
        "9.3",
        "10.1",
        "13.1",
        "14.3",
        "17.3",
        "18.3",
        "21.2",
        "24.2",
        "26.3",
    ],
)
def test_nonsense_gets_a_message_and_no_error(name):
    for nonsense in ["<b>", [], [[1], 2], {"a": 1}, float("nan"), lambda *_: 1 / 0]:
        verdict = exercises.check(name, nonsense)
        assert not verdict and "<b>" not in verdict._repr_html_()
