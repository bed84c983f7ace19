"""Any model's result as one HTML page that needs no network.

The decision comes first, then what it is worth, and then how sure that is.
"""

import math
from collections.abc import Iterator, Mapping
from numbers import Real

import numpy as np
import pandas as pd

from ptc_teach.contract.reports import Comparison, Report, Section
from ptc_teach.contract.results import ANALYSIS_SECONDS, Result
from ptc_teach.models import registry
from ptc_teach.views.kit.figure import Figure, page
from ptc_teach.views.kit.markup import Html, join, number, tag
from ptc_teach.views.kit.model_views import views_of
from ptc_teach.views.kit.plain_charts import bars

MOST_ROWS = 1000
MOST_OPEN_ROWS = 15  # a longer table shows its top, and the rest on a click


def report(result: Result, seconds: float = ANALYSIS_SECONDS) -> str:
    """The page. Its comparison and analyses share the ``seconds``."""
    return report_page(result, result.report(seconds))


def report_page(result: Result, content: Report) -> str:
    draw = views_of(registry.model_of(result)).pictures
    pictures = draw(result, content) if draw and result.found else {}
    parts = [tag("h1", content.title), *_parts(content, pictures)]
    return page(content.title, tag("main", *parts, cls="ptc-report"))


def _parts(content: Report, pictures: Mapping[str, Figure]) -> Iterator[Html]:
    yield tag("h2", "The decision")
    yield tag("p", content.decision, cls="ptc-lead")
    for section in content.sections:
        yield _section(section, pictures.get(section.name))
    if content.comparison:
        yield tag("h2", "What it is worth")
        yield tag("p", content.comparison.in_words(), cls="ptc-lead")
        yield _comparison_chart(content.comparison).html()
        yield _table(content.comparison.table)
    if content.certainty or content.notes:
        yield tag("h2", "How sure we are")
        yield tag("ul", *(tag("li", line) for line in (*content.certainty, *content.notes)))
    if content.details:
        yield tag("h2", "Details")
    for section in content.details:
        yield _section(section, pictures.get(section.name))


def _section(section: Section, picture: Figure | None) -> Html:
    return tag(
        "section",
        tag("h3", section.heading),
        tag("p", section.text) if section.text else None,
        picture.html() if picture and len(section.table) else None,
        _table(section.table),
    )


def _comparison_chart(comparison: Comparison) -> Figure:
    outcomes = [comparison.ours, *comparison.alternatives]
    table = pd.DataFrame([(o.name, o.value) for o in outcomes], columns=["approach", "value"])
    better = "more" if comparison.sense == "max" else "less"
    title = f"{comparison.measure[:1].upper()}{comparison.measure[1:]}: {better} is better"
    return bars(table.round(2), "approach", "value", title=title, unit=comparison.measure)


def _table(frame: pd.DataFrame) -> Html:
    if frame.empty:
        return tag("p", "None.")
    if len(frame) <= MOST_OPEN_ROWS:
        return _rows(frame)
    rest = frame.iloc[MOST_OPEN_ROWS:MOST_ROWS]
    label = f"{len(rest):,} more {'row' if len(rest) == 1 else 'rows'}"
    if len(frame) > MOST_ROWS:
        label += f". These end at {MOST_ROWS:,} of {len(frame):,} rows. The workbook has them all."
    more = tag("details", tag("summary", label), _rows(rest))
    return join([_rows(frame.head(MOST_OPEN_ROWS)), more])


def _rows(frame: pd.DataFrame) -> Html:
    """A table with its figures set to the right."""
    names = [str(name) for name in frame.columns]
    styles = ["ptc-figure" if kind.kind in "iuf" else None for kind in frame.dtypes]
    header = [tag("th", n, scope="col", cls=style) for n, style in zip(names, styles, strict=True)]
    body = []
    for row in frame.itertuples(index=False, name=None):
        cells = zip(names, row, styles, strict=True)
        body.append(tag("tr", *(tag("td", _shown(n, cell), cls=style) for n, cell, style in cells)))
    table = tag("table", tag("thead", tag("tr", *header)), tag("tbody", *body))
    return tag("div", table, cls="ptc-scroll")


def _shown(column: str, cell: object) -> object:
    """A cell for a reader. A column whose name starts with "share" holds percentages."""
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if not isinstance(cell, Real):
        return None if cell is pd.NA else cell
    if math.isnan(cell):
        return ""
    if math.isinf(cell):
        return "no limit"
    return f"{cell:.0%}" if column.startswith("share") else number(float(cell))
