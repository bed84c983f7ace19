"""However a model's file is damaged, it loads or is refused with an ``InputError``."""

import copy
import csv
import json
import math

import pytest

import ptc_teach as ptc
from ptc_teach import broadcast, choice, hotel
from ptc_teach.common import bundled

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")
JSON = [
    (choice, "mnl_three_city"),
    (choice, "opl_parallel_flights"),
    (hotel, "two-nights"),
    (broadcast, "toy"),
]


def refused(model, path):
    try:
        model.load(path)
    except ptc.InputError as error:
        assert all(problem.what for problem in error.problems)
        return True
    return False


def damaged_tables(rows):
    yield rows[:1]
    yield [*rows, rows[-1]]
    yield [*rows, ["x"] * len(rows[0])]
    for j in range(len(rows[0]) if rows[1:] else 0):
        yield [row[:j] + row[j + 1 :] for row in rows]
        for text in ("", "0", "-1", "x", "1e9"):
            yield [rows[0], [*rows[1][:j], text, *rows[1][j + 1 :]], *rows[2:]]


def damaged_documents(value):
    """Each key and each list's first item in turn, replaced by something else."""
    yield from (None, [], {}, "x", 0, -1, 0.5, 10**9, math.nan)
    for key in value if isinstance(value, dict) else [0] * bool(isinstance(value, list) and value):
        for other in damaged_documents(value[key]):
            changed = copy.copy(value)
            changed[key] = other
            yield changed


@pytest.mark.slow
@pytest.mark.parametrize(("model", "name"), [*JSON, (hotel, "seaside")])
def test_tables(tmp_path, model, name):
    ptc.save(model.load(name), folder := tmp_path / "tables")
    for path in folder.iterdir():
        whole, outcomes = path.read_bytes(), []
        for rows in damaged_tables(list(csv.reader(whole.decode("utf-8-sig").splitlines()))):
            with path.open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows)
            outcomes.append(refused(model, folder))
        path.write_bytes(whole)
        assert any(outcomes), path.name


@pytest.mark.slow
@pytest.mark.parametrize(("model", "name"), JSON)
def test_documents(tmp_path, model, name):
    path, outcomes = tmp_path / "mine.json", []
    whole = bundled.locate(name, model.__name__.split(".")[-1]).read_bytes()
    for content in damaged_documents(json.loads(whole)):
        path.write_text(json.dumps(content), encoding="utf-8")
        outcomes.append(refused(model, path))
    assert any(outcomes)
