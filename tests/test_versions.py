"""What an older version of a dependency got wrong. The floors in pyproject.toml rest on these."""

import zipfile

import openpyxl
import pytest

import ptc_teach as ptc
from tests.test_cli import cli


def test_policies_that_solve_again_can_be_compared():
    """NumPy 2.0.0 alone gave another shape to the inverse of ``unique`` along an axis."""
    network = ptc.revenue.load("hub")
    table = ptc.revenue.compare(network, ["dlp", "davn"], streams=20)
    bound = ptc.revenue.deterministic(network).value
    assert table["mean"].between(0.5 * bound, 1.2 * bound).all()


@pytest.mark.parametrize("typed", ["solve", "homework week", "solve tiny --group-size"])
def test_a_missing_argument_gives_no_traceback(typed):
    """Older versions of Typer do not fit the newer Click that they allow."""
    done = cli(*typed.split())
    assert done.returncode == 2 and "Error: " in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("error", ["#SPILL!", "#CALC!"])
def test_one_of_excels_newer_errors_is_named_with_its_row(tmp_path, error):
    """Older versions of python-calamine refuse the whole sheet."""
    ptc.save(ptc.load("tiny"), tmp_path / "tiny.xlsx")
    book = openpyxl.load_workbook(tmp_path / "tiny.xlsx")
    book["events"]["C3"] = "#N/A"
    book.save(tmp_path / "old.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "old.xlsx") as old,
        zipfile.ZipFile(tmp_path / "new.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"#N/A", error.encode()))
    with pytest.raises(ptc.InputError, match=f"row 3.*{error}"):
        ptc.load(tmp_path / "new.xlsx")


def test_a_workbook_keeps_every_digit(tmp_path):
    """XlsxWriter 3.2.0 wrote 16 digits, and a float may need 17."""
    region = ptc.load("tiny")
    events = region.events.assign(value=1234.5678901234567)
    ptc.save(ptc.Instance(events=events, packages=region.packages), tmp_path / "tiny.xlsx")
    assert set(ptc.load(tmp_path / "tiny.xlsx").events["value"]) == {1234.5678901234567}
