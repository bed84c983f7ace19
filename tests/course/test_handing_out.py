"""The student copy, and homework."""

import nbformat
import pandas as pd
import pytest

import ptc_teach as ptc
from ptc_teach.course import copying as course
from ptc_teach.exercises.homework import write_homework
from tests.test_cli import cli


def test_the_student_copy_has_the_exercises_and_no_solution_even_after_an_update(tmp_path):
    assert cli("student-copy", tmp_path).returncode == 0
    assert course.copy_course(tmp_path) == []
    chapters = [nbformat.read(path, as_version=4) for path in tmp_path.glob("[0-9]*.ipynb")]
    texts = ["\n".join(cell.source for cell in chapter.cells) for chapter in chapters]
    assert len(texts) == 28 and all(
        t.count("exercises.check") == 3 and "<details>" not in t for t in texts
    )


@pytest.mark.slow
def test_homework_differs_by_student_and_its_key_fits_its_sheets(tmp_path):
    (tmp_path / "names.txt").write_text("=Zoë <b>\n\n../CON\n.. CON\n", encoding="utf-8-sig")
    assert (
        cli(
            "homework", tmp_path / "all", "--students", tmp_path / "names.txt", "--seed", 7
        ).returncode
        == 0
    )
    key = pd.read_csv(tmp_path / "all" / "answer-key.csv").pivot(
        index="student", columns="number", values="answer"
    )
    assert len(list(tmp_path.glob("all/students/*"))) == len(key.drop_duplicates()) == 3

    sheet, names = nbformat.read(tmp_path / "all/students/homework-Zoë-b.ipynb", as_version=4), {}
    nbformat.validate(sheet)
    assert "<b>" not in sheet.cells[0].source
    exec("\n".join(cell.source for cell in sheet.cells if cell.cell_type == "code"), names)
    again = [
        ptc.ColumnGeneration(ptc.BMP(names["region"])).run().objective,
        sum(
            d / (100 // w)
            for w, d in zip(names["stock"].widths, names["stock"].demands, strict=True)
        ),
        ptc.choice.solve(names["market"], "enumeration").revenue,
        ptc.hotel.solve(names["town"], method="sos1").revenue,
        ptc.broadcast.solve(names["book"]).revenue,
    ]
    assert key.loc["'=Zoë <b>", ["1b", "2a", "3b", "4a", "4b"]].tolist() == pytest.approx(
        again, abs=0.01
    )

    alone, other = (
        pd.read_csv(write_homework(tmp_path / str(seed), ["../CON"], seed)) for seed in (7, 8)
    )
    assert alone["answer"].tolist() == key.loc["../CON"].tolist() != other["answer"].tolist()
    with pytest.raises(ptc.InputError, match="exists already"):
        write_homework(tmp_path / "all", ["late"])


@pytest.mark.slow
def test_names_in_a_code_page_get_a_note_that_the_flag_settles(tmp_path):
    names = tmp_path / "names.txt"
    names.write_text("Łódź\n", encoding="cp1250")
    assert "read as cp1250" in cli("homework", tmp_path / "a", "--students", names).stderr
    told = cli("homework", tmp_path / "b", "--students", names, "--encoding", "cp1250")
    assert "read as" not in told.stderr
    assert pd.read_csv(tmp_path / "b" / "answer-key.csv")["student"][0] == "Łódź"
