"""Any model's result as one HTML page that needs no network.

The decision comes first, then what it is worth, and then how sure that is.
"""

import math
import re
from collections.abc import Iterator, Mapping
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from ptc_teach.contract.reports import Comparison, Report, Section, counted, in_full
from ptc_teach.contract.results import ANALYSIS_SECONDS, Result
from ptc_teach.models import registry
from ptc_teach.views.kit.figure import Figure, page
from ptc_teach.views.kit.ideas import IDLE, SOLUTION
from ptc_teach.views.kit.markup import join, number, tag
from ptc_teach.views.kit.model_views import views_of
from ptc_teach.views.kit.plain_charts import bars

MOST_ROWS = 1000
MOST_OPEN_ROWS = 15  # a longer table shows its top, and the rest on a click
LONGEST_UNBROKEN = 24  # letters in a cell that stays on one line


def report(result: Result, seconds: float = ANALYSIS_SECONDS) -> str:
    """The page. Its comparison and analyses share the ``seconds``."""
    return report_page(result, result.report(seconds))


def report_page(result: Result, content: Report) -> str:
    draw = views_of(registry.model_of(result)).pictures
    pictures = draw(result, content) if draw and result.found else {}
    parts = [tag("h1", content.title), _shortcuts(content), *_parts(content, pictures)]
    return page(content.title, tag("main", *parts, cls="ptc-report"))


def _shortcuts(content: Report) -> Markup | None:
    """Links past the decision, which at a real size fills several screens."""
    if not content.comparison:
        return None
    worth = tag("a", "what it is worth", href="#worth")
    certainty = tag("a", "how sure we are", href="#certainty")
    return tag("nav", "Skip to ", worth, ", or to ", certainty, ".")


def _parts(content: Report, pictures: Mapping[str, Figure]) -> Iterator[Markup]:
    yield tag("h2", "The decision")
    yield _lead(content.decision)
    for section in content.sections:
        yield _section(section, pictures.get(section.name))
    if content.comparison:
        yield tag("h2", "What it is worth", id="worth")
        yield from _comparison(content.comparison)
    if content.certainty or content.notes:
        yield tag("h2", "How sure we are", id="certainty")
        yield tag("ul", *(tag("li", line) for line in (*content.certainty, *content.notes)))
    if content.details:
        yield tag("h2", "Details")
    for section in content.details:
        yield _section(section, pictures.get(section.name))


def _section(section: Section, picture: Figure | None) -> Markup:
    table = section.table
    if section.unrounded:
        table = table.map(lambda cell: in_full(cell) if isinstance(cell, float) else cell)
    return tag(
        "section",
        tag("h3", section.heading),
        tag("p", section.text) if section.text else None,
        picture.html() if picture and len(section.table) else None,
        _table(table),
    )


def _lead(text: str) -> Markup:
    return tag("p", text.replace(" %", "\N{NO-BREAK SPACE}%"), cls="ptc-lead")


def _comparison(comparison: Comparison) -> Iterator[Markup]:
    table = comparison.table
    figures = table.select_dtypes("number").columns
    table[figures] = table[figures].map(comparison.rounded)
    yield _lead(comparison.in_words())
    yield _comparison_chart(comparison).html()
    yield _table(table)


def _comparison_chart(comparison: Comparison) -> Figure:
    rows = [(comparison.ours.name, comparison.ours.value, "proposed")]
    rows += [(other.name, other.value, "alternative") for other in comparison.alternatives]
    table = pd.DataFrame(rows, columns=["approach", "value", "kind"])
    table = table.dropna()  # the table below the chart lists the rules that found no answer
    better = "more" if comparison.sense == "max" else "less"
    title = f"{comparison.measure[:1].upper()}{comparison.measure[1:]}: {better} is better"
    shades = [SOLUTION if kind == "proposed" else IDLE for kind in table["kind"].unique()]
    unit = comparison.measure
    return bars(table, "approach", "value", title=title, unit=unit, colour="kind", colours=shades)


def _table(frame: pd.DataFrame) -> Markup:
    if frame.empty:
        return tag("p", "None.")
    shown = frame.head(MOST_ROWS)
    columns = [_Column.of(str(name), cells) for name, cells in shown.items()]
    top = _rows(columns, range(len(shown))[:MOST_OPEN_ROWS])
    rest = range(MOST_OPEN_ROWS, len(shown))
    if not rest:
        return top
    label = counted(len(rest), "more row", "more rows")
    if len(frame) > MOST_ROWS:
        label += f". These end at {MOST_ROWS:,} of {len(frame):,} rows. The workbook has them all."
    return join([top, tag("details", tag("summary", label), _rows(columns, rest))])


class _Column(NamedTuple):
    """A column as text. Its ``style`` sets figures to the right, and keeps a name on one line."""

    name: str
    cells: list[str]
    style: str | None

    @staticmethod
    def of(name: str, cells: pd.Series) -> "_Column":
        texts = [_shown(name, cell) for cell in cells.tolist()]
        if cells.dtype.kind in "iuf":
            return _Column(name, _with_equal_decimals(texts), "ptc-figure")
        is_short = max(map(len, texts)) <= LONGEST_UNBROKEN
        return _Column(name, texts, "ptc-name" if is_short else None)


def _rows(columns: list[_Column], rows: range) -> Markup:
    header = [tag("th", column.name, scope="col", cls=column.style) for column in columns]
    body = []
    for row in rows:
        cells = [tag("td", column.cells[row], cls=column.style) for column in columns]
        body.append(tag("tr", *cells))
    table = tag("table", tag("thead", tag("tr", *header)), tag("tbody", *body))
    return tag("div", table, cls="ptc-scroll")


def _shown(column: str, cell: object) -> str:
    """A cell for a reader. A column whose name starts with "share" holds percentages."""
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if not isinstance(cell, Real):
        return "" if cell is None or cell is pd.NA else str(cell)
    if math.isnan(cell):
        return ""
    if math.isinf(cell):
        return "no limit"
    return f"{cell:.0%}" if column.startswith("share") else number(float(cell))


def _with_equal_decimals(texts: list[str]) -> list[str]:
    """Pad a column's figures with zeros, so that their decimal points lie under one another.

    >>> _with_equal_decimals(["1,200", "7.4", "0.25", "", "0.00123"])
    ['1,200.00', '7.40', '0.25', '', '0.00123']
    """
    figures = [re.fullmatch(r"(−?[0-9,]+)(?:\.([0-9]{1,2}))?", text) for text in texts]
    decimals = max((len(figure[2] or "") for figure in figures if figure), default=0)
    if not decimals:
        return texts
    return [
        f"{figure[1]}.{(figure[2] or '').ljust(decimals, '0')}" if figure else text
        for figure, text in zip(figures, texts, strict=True)
    ]
