"""A hotel report's picture: the prices, night by night, beside the rooms that they sell."""

from collections.abc import Iterator
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.contract.reports import Report
from ptc_teach.hotel.plan import PricePlan
from ptc_teach.hotel.price_calendar import PriceCalendar
from ptc_teach.views.kit.axes import colours, span, tips
from ptc_teach.views.kit.figure import PALETTE, Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import FAINT_REJECTED, PALE_SOLUTION
from ptc_teach.views.kit.markup import number

MOST_COLUMNS = 14
MOST_LINES = 48
WIDTH = 660
WIDEST_COLUMN = 110
LINE_HEIGHT = 21
BETWEEN_STAGES = 0.2  # of a column
SELLS = "price at which rooms sell"
IDLE = "none sell that night"
CLOSED = "none sell at all"
OCCUPANCY = "share of rooms sold"
COLOURS = {SELLS: PALE_SOLUTION, IDLE: "#dceffa", CLOSED: FAINT_REJECTED, OCCUPANCY: PALETTE[1]}


def pictures(plan: PricePlan, report: Report) -> dict[str, Figure]:
    return {"calendar": calendar_figure(plan.calendar)}


def calendar_figure(calendar: PriceCalendar) -> Figure:
    """A column for each stage and night. A hotel has a line for each quality, and its sales."""
    market = calendar.market
    nights = min(market.days, MOST_COLUMNS // calendar.stages)
    qualities = min(market.qualities, MOST_LINES - 2)
    hotels = min(market.chain, MOST_LINES // (qualities + 2))
    left_out = [
        f"the first {shown} of {there:,} {what}"
        for what, shown, there in (
            ("nights", nights, market.days),
            ("hotels", hotels, market.chain),
            ("qualities", qualities, market.qualities),
        )
        if shown < there
    ]
    note = f"Shown are {' and '.join(left_out)}. The workbook has all." if left_out else ""

    cells = Rows()
    heads = Rows()
    for stage, night in np.ndindex(calendar.stages, nights):
        left = stage * (nights + BETWEEN_STAGES) + night
        name = f"night {market.day_labels[night]}"
        when = f"stage {stage + 1}, {name}" if calendar.stages > 1 else name
        for line, cell in enumerate(_column(calendar, stage, night, hotels, qualities)):
            cells.append(cell | {"line": line, "left": left, "when": when})
        heads += _heads(calendar, stage, night, left)
    lines = cells[-1]["line"] + 1
    columns = cells[-1]["left"] + 1
    data = {"rows": cells, "heads": heads, "labels": cells[:lines]}
    return Figure(_chart(columns, lines, note), data, lambda: pd.DataFrame(cells))


def _heads(calendar: PriceCalendar, stage: int, night: int, left: float) -> Rows:
    """The three lines above a column: its stage, and its night."""
    dates = calendar.market.dates
    texts = ["", "", f"night {night + 1}"]
    if dates:
        texts = ["", f"{dates[night]:%a}", f"{dates[night].day} {dates[night]:%b}"]
    if calendar.stages > 1 and night == 0:
        texts[0] = f"Stage {stage + 1}"
    return [{"left": left, "line": k - len(texts), "text": text} for k, text in enumerate(texts)]


def _column(
    calendar: PriceCalendar, stage: int, night: int, hotels: int, qualities: int
) -> Iterator[dict[str, Any]]:
    """One night's cells, from the top."""
    for hotel, name in enumerate(calendar.market.hotels[:hotels]):
        sold = calendar.sold[stage, hotel]  # by quality and night
        for quality in range(qualities):
            label = f"{name}, quality {quality + 1}"
            if not sold[quality].any():
                yield _cell(label, "–", CLOSED)
                continue
            price = _short(calendar.prices[stage, hotel, quality])
            rooms = sold[quality, night]
            yield _cell(label, price, SELLS if rooms else IDLE, more=f"{number(rooms)} rooms sold")
        yield _cell("rooms sold", _short(round(sold[:, night].sum(), 1)), more=name)
        rooms = calendar.market.capacity[hotel]
        share = sold[:, night].sum() / rooms if rooms else 0.0
        yield _cell("occupancy", f"{share:.0%}", OCCUPANCY, min(share, 1.0), more=name)
    yield _cell("Competitors: lowest price", _short(calendar.lowest[stage, night]))
    yield _cell("Competitors: highest price", _short(calendar.highest[stage, night]))


def _cell(
    label: str, text: str, state: str = "", filled: float = 1.0, more: str = ""
) -> dict[str, Any]:
    return {"label": label, "text": text, "state": state, "filled": float(filled), "more": more}


def _short(value: float) -> str:
    """A figure that fits a cell. It is never rounded up, as that could lose a sale."""
    if value >= 1000:
        return f"{np.floor(value + 1e-6):,.0f}"
    return number(np.floor(100 * value + 1e-4) / 100 if value >= 1 else value)


@spec
def _chart(columns: float, lines: int, note: str) -> Any:
    across = span(0, columns)
    down = span(-3, lines, reverse=True)

    def x(field: str) -> alt.X:
        return alt.X(f"{field}:Q", scale=across, axis=None)

    def y(field: str) -> alt.Y:
        return alt.Y(f"{field}:Q", scale=down, axis=None)

    def placed(name: str) -> Any:
        return on(name).transform_calculate(
            right="datum.left + datum.filled",
            bottom="datum.line + 1",
            centre="datum.left + 0.5",
            middle="datum.line + 0.5",
        )

    width = min(WIDTH, WIDEST_COLUMN * columns)
    hover = tips(when="night", label="line", text="figure", more="detail")
    boxes = (
        placed("rows")
        .transform_filter("datum.state != ''")
        .mark_rect(stroke="white", strokeWidth=1.5)
        .encode(x("left"), y("line"), colours("state", COLOURS), x2="right:Q", y2="bottom:Q")
    )
    figures = placed("rows").mark_text(color="black", limit=width / columns - 1)
    heads = placed("heads").mark_text(fontWeight="bold")
    labels = placed("labels").mark_text(align="right", x=-6, limit=170)
    return alt.layer(
        boxes.encode(tooltip=hover),
        figures.encode(x("centre"), y("middle"), text="text:N", tooltip=hover),
        heads.encode(x("centre"), y("middle"), text="text:N"),
        labels.encode(y("middle"), text="label:N", tooltip=tips(label="line")),
    ).properties(
        title=alt.Title("Price of a room for a night, and rooms sold", subtitle=note or []),
        width=width,
        height=LINE_HEIGHT * (lines + 3),
    )
