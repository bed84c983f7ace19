"""Any name, magnitude or date in a chart, and a figure wherever a notebook is shown."""

import base64
import datetime
import io
import math
import xml.etree.ElementTree as ET

import nbformat
import pandas as pd
import pytest
import vl_convert
from nbconvert import HTMLExporter
from PIL import Image

import ptc_teach as ptc
from ptc_teach.views import charts
from tests.views.awkward import NAMES, figures

LABELS = {"title": "Gaps", "unit": "gap"}


def texts(figure):
    """What the picture says. Vega only logs some failures, so its marks are counted too."""
    root = ET.fromstring(vl_convert.vegalite_to_svg(figure.to_dict()))
    marks = [group for group in root.iter() if "role-mark" in group.get("class", "")]
    assert sum(map(len, marks)) or not figure.data["rows"], figure.title
    return [e.text for e in root.iter() if e.tag.endswith(("text", "tspan")) and e.text]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [*NAMES, "back\\", 'a"b', "two\nlines", "it's", "a.b[0]", "50%", 7]
)
def test_a_name_may_be_a_label_a_series_a_column_and_a_title(name):
    table = pd.DataFrame({name: [name, "other", name], "n": [1, 2, 3]})
    words = {"title": str(name), "unit": str(name), "colour": name}
    for figure in (
        charts.bars(table, name, "n", **words),
        charts.bars(table, name, "n", grouped=True, **words),
        charts.lines(table, name, "n", **words),
    ):
        assert texts(figure).count(str(name)) >= 3
        assert figure.table.equals(table)


@pytest.mark.slow
def test_every_view_of_every_model_draws_names_that_javascript_knows():
    seen = set()
    for figure in figures():
        seen.update(texts(figure))
    assert set(NAMES) <= seen


@pytest.mark.parametrize("suffix", ["svg", "png", "pdf", "html"])
def test_control_characters_are_drawn_as_their_pictures(tmp_path, suffix):
    labels = pd.Series(["a\x0bb", "a\x00b", "a\ufffeb"], dtype=object)
    table = pd.DataFrame({"x\x01": labels, "n": [1, 2, 3]})
    figure = charts.bars(table, "x\x01", "n", title="\x1b", unit="\x08", colour="x\x01")
    figure.save(tmp_path / f"chart.{suffix}")
    assert (tmp_path / f"chart.{suffix}").stat().st_size > 1000
    assert {"a␋b", "a␀b", "a\ufffdb", "␛"} <= set(texts(figure))


def test_a_log_axis_leaves_out_zeros_and_says_so():
    table = pd.DataFrame({"step": [1, 2, 3, 4, 5], "gap": [math.inf, 0.1, 1e-5, 1e-12, 0]})
    figure = charts.lines(table, "step", "gap", log="y", **LABELS)
    assert [row["y"] for row in figure.data["rows"]] == [None, 0.1, 1e-5, 1e-12]
    assert {"1e-12", "Left out: 1 infinite value."} <= set(said := texts(figure))
    assert any(text.startswith("Left out: 1 point at 0 or below") for text in said)
    assert figure.table.equals(table) and figure.title == "Gaps"


def test_a_chart_with_nothing_left_to_draw_still_has_its_picture():
    table = pd.DataFrame({"step": [1], "gap": [0], "run": ["a"]})
    figure = charts.lines(table, "step", "gap", log="y", colour="run", **LABELS)
    assert "image/png" in figure._repr_mimebundle_()


def test_small_bars_keep_their_digits():
    table = pd.DataFrame({"row": ["a", "b", None], "dual": [1e-12, 4e-12, None]})
    assert {"4e-12", "(blank)"} <= set(texts(charts.bars(table, "row", "dual", **LABELS)))


DAYS = pd.date_range("2031-05-04", periods=3)


@pytest.mark.parametrize(
    "days",
    [DAYS, DAYS.date, DAYS.tz_localize("Asia/Tokyo"), DAYS.to_period("D"), DAYS.astype(str)],
    ids=["times", "dates", "zoned", "periods", "text"],
)
def test_dates_stay_dates(days):
    table = pd.DataFrame({"day": days, "gap": [3, 2, 1]})
    for figure in (
        charts.lines(table, "day", "gap", **LABELS),
        charts.lines(table, "gap", "day", **LABELS),
        charts.bars(table, "day", "gap", **LABELS),
    ):
        assert sum(text.startswith("2031-05-05") for text in texts(figure)) == 1


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda t: charts.lines(t, "day", "n", log="x", **LABELS), "cannot be log"),
        (lambda t: charts.lines(t, "day", "n", log=True, **LABELS), "log is True"),
        (lambda t: charts.bars(t, "n", "day", **LABELS), "holds no numbers"),
        (lambda t: charts.bars(t[["n", "n"]], "n", "n", **LABELS), "two columns"),
        (lambda t: charts.bars(t.loc[[0] * 50_001], "n", "n", **LABELS), "limit is 50,000"),
    ],
)
def test_what_cannot_be_drawn_is_refused(draw, words):
    with pytest.raises(ptc.InputError, match=words):
        draw(pd.DataFrame({"day": [datetime.date(2031, 5, 4)], "n": [1]}))


def test_a_figure_saves_to_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    charts.bars(pd.DataFrame({"n": [1]}), "n", "n", **LABELS).save("~/f.svg")
    assert [path.name for path in tmp_path.rglob("*")] == ["home", "f.svg"]


def test_an_exported_notebook_has_the_picture():
    bundle = charts.bars(pd.DataFrame({"n": [1, 2]}), "n", "n", **LABELS)._repr_mimebundle_()
    picture = Image.open(io.BytesIO(base64.b64decode(bundle["image/png"]))).convert("RGB")
    assert (0x00, 0x72, 0xB2) in {colour for _, colour in picture.getcolors(10**5)}
    cell = nbformat.v4.new_code_cell(outputs=[nbformat.v4.new_output("display_data", bundle)])
    page, _ = HTMLExporter().from_notebook_node(nbformat.v4.new_notebook(cells=[cell]))
    assert bundle["image/png"][:100] in page and "&lt;Figure" not in page
