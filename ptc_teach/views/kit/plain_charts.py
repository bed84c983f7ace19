"""Bars and lines for any table."""

import datetime
from collections.abc import Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach.common.errors import InputError, amount, at_most, one_of
from ptc_teach.contract.reports import counted
from ptc_teach.views.kit.axes import listed
from ptc_teach.views.kit.figure import PALETTE, Figure, on
from ptc_teach.views.kit.lettering import shortened

MOST_BARS = 50_000
MOST_POINTS = 1_000_000
LABEL_EMS = 18
EVERY_DIGIT = ",.8~r"


def bars(
    table: pd.DataFrame,
    label: str,
    value: str,
    *,
    title: str,
    unit: str,
    colour: str | None = None,
    grouped: bool = False,
    shape: str = EVERY_DIGIT,
    most: float | None = None,
    colours: Sequence[str] | None = None,
) -> Figure:
    """Horizontal bars in the table's order, stacked or ``grouped`` by colour.

    Parameters
    ----------
    table
        One row for each bar, or for each part of one.
    label, value
        The columns with the bars' names and with their lengths.
    title, unit
        The chart's title, and that of its axis.
    colour
        The column whose values get a colour each.
    grouped
        Set the bars of one label side by side, and not end to end.
    shape
        A D3 number format, such as "~%".
    most
        The end of the axis, to compare charts by.
    colours
        For the values of ``colour``, in the order of their first rows; or one for all bars.

    Returns
    -------
    Figure
        Infinite values are left out, and a note under the title says so.

    Raises
    ------
    InputError
        If a column is missing, ``value`` holds no numbers, or there are over 50,000 rows.

    Examples
    --------
    >>> legs = pd.DataFrame({"leg": ["out", "back"], "bid price": [140, 35]})
    >>> figure = bars(legs, "leg", "bid price", title="What a seat is worth", unit="euros")
    >>> figure.title, figure.table["bid price"].tolist()
    ('What a seat is worth', [140, 35])
    """
    rows = _renamed(table, label=label, value=value, series=colour)
    at_most("The number of bars", len(rows), MOST_BARS, "Sum the table up, or draw its head.")
    rows["value"] = _measured(rows["value"], value)
    if not pd.api.types.is_numeric_dtype(rows["value"]):
        raise InputError(f"The column '{value}' holds no numbers. A bar's length needs one.")
    notes = _infinite(rows[["value"]])
    rows["order"] = range(len(rows))
    labels = list(dict.fromkeys(rows["label"]))
    rows["place"] = rows["label"].map({name: k for k, name in enumerate(labels)})
    scale = alt.Scale() if most is None else alt.Scale(domain=[0, amount("most", most, -np.inf)])
    names = alt.Axis(labelExpr="labels[datum.value]", labelLimit=0, ticks=False)
    places = alt.Scale(domain=list(range(len(labels))))  # a label with no value keeps its place
    shape = _shape(shape, rows["value"].abs().max())
    channels: dict[str, Any] = {
        "x": alt.X("value:Q", title=unit, scale=scale, axis=alt.Axis(format=shape, tickCount=5)),
        "y": alt.Y("place:O", title=None, scale=places, axis=names),
        "order": alt.Order("order:Q"),
        "tooltip": [
            alt.Tooltip("label:N", title=str(label)),
            alt.Tooltip("value:Q", title=unit, format=shape),
        ],
    }
    if colour:
        channels["color"] = _series(rows["series"], colours)
        channels["tooltip"].append(alt.Tooltip("series:N", title=str(colour)))
        if grouped:
            series = alt.Scale(domain=list(dict.fromkeys(rows["series"])))
            channels["yOffset"] = alt.YOffset("series:N", scale=series)
    height = max(90, 13 * len(rows) if grouped else 0, 20 * len(labels))
    written = listed("labels", (shortened(name, LABEL_EMS) for name in labels))
    chart = on().mark_bar(color=(colours or PALETTE)[0]).encode(**channels).add_params(written)
    chart = chart.properties(title=_title(title, notes), width=400, height=height)
    return Figure.of(chart, rows, table)


def lines(
    table: pd.DataFrame,
    x: str,
    y: str,
    *,
    title: str,
    unit: str,
    colour: str | None = None,
    log: str = "",
    steps: bool = False,
    shape: str = EVERY_DIGIT,
) -> Figure:
    """Lines through the table's points.

    Parameters
    ----------
    table
        One row for each point.
    x, y
        The columns for the two axes. Each may hold numbers, dates or names.
    title, unit
        The chart's title, and that of its y axis.
    colour
        The column whose values get a line each.
    log
        The logarithmic axes: "x", "y" or "xy".
    steps
        Let each value hold until the next point.
    shape
        A D3 number format for the y axis, such as "~%".

    Returns
    -------
    Figure
        What an axis cannot show is left out, and a note under the title says so.

    Raises
    ------
    InputError
        If a column is missing, a logarithmic axis has no numbers, or there are over a million rows.

    Examples
    --------
    >>> gaps = pd.DataFrame({"step": [1, 2, 3], "gap": [0.4, 0.02, 0]})
    >>> figure = lines(gaps, "step", "gap", title="Closing in", unit="gap", log="y")
    >>> figure.to_dict()["title"]["subtitle"]
    ['Left out: 1 point at 0 or below, which a log scale cannot show.']
    """
    if not isinstance(log, str) or (log and not set(log) & set("xy")):
        one_of("log", log, ["", "x", "y", "xy"])
    rows = _renamed(table, x=x, y=y, series=colour)
    at_most("The number of points", len(rows), MOST_POINTS, "Draw a sample of the table.")
    rows["x"] = _measured(rows["x"], x)
    rows["y"] = _measured(rows["y"], y)
    notes = _infinite(rows[["x", "y"]])
    for axis, column in (("x", x), ("y", y)):
        if axis not in log:
            continue
        if not pd.api.types.is_numeric_dtype(rows[axis]):
            raise InputError(f"The column '{column}' holds no numbers, so its axis cannot be log.")
        too_low = rows[axis] <= 0
        if too_low.any():
            points = counted(int(too_low.sum()), "point", "points")
            notes.append(f"Left out: {points} at 0 or below, which a log scale cannot show.")
            rows = rows[~too_low]
    across, across_tip = _channel(rows["x"], str(x).replace("_", " "), "x" in log, EVERY_DIGIT, 6)
    up, up_tip = _channel(rows["y"], unit, "y" in log, shape, 5)
    channels: dict[str, Any] = {
        "x": alt.X(**across),
        "y": alt.Y(**up),
        "tooltip": [across_tip, up_tip],
    }
    if colour:
        channels["color"] = _series(rows["series"])
        channels["tooltip"].append(alt.Tooltip("series:N", title=str(colour)))
    marks = (
        on()
        .mark_line(point=len(rows) <= 200, interpolate="step-after" if steps else "linear")
        .encode(**channels)
    )
    return Figure.of(marks.properties(title=_title(title, notes)), rows, table)


def _renamed(table: pd.DataFrame, **columns: str | None) -> pd.DataFrame:
    """Charts see fixed field names, so that no column's name is read as an expression."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"Give the table as a DataFrame, not a {type(table).__name__}.")
    rows = pd.DataFrame(index=range(len(table)))
    for ours, theirs in columns.items():
        if ours == "series" and not theirs:
            continue
        one_of("The column", theirs, table.columns)
        if sum(name == theirs for name in table.columns) > 1:
            raise InputError(f"The table has two columns called '{theirs}'. Rename one.")
        values = table[theirs].reset_index(drop=True)
        rows[ours] = _as_names(values) if ours in ("label", "series") else values
    return rows


def _as_names(values: "pd.Series[Any]") -> "pd.Series[str]":
    return values.astype(str).where(values.notna(), "(blank)")


def _measured(values: "pd.Series[Any]", column: str) -> "pd.Series[Any]":
    """A column as numbers if it can be, or else as dates, or else as names."""
    if isinstance(values.dtype, pd.PeriodDtype):
        return pd.Series(pd.PeriodIndex(values).to_timestamp())
    if pd.api.types.is_timedelta64_dtype(values):
        raise InputError(f"The column '{column}' holds durations. Use its .dt.total_seconds().")
    if pd.api.types.is_numeric_dtype(values):
        return values.astype(float)
    cells = values.astype(object)
    if cells.notna().any() and all(isinstance(cell, datetime.date) for cell in cells.dropna()):
        return pd.to_datetime(cells.map(lambda cell: pd.Timestamp(cell).tz_localize(None)))
    try:
        return pd.to_numeric(cells).astype(float)
    except (ValueError, TypeError):
        return _as_names(values)


def _channel(
    values: "pd.Series[Any]", title: str, log: bool, shape: str, ticks: int
) -> tuple[dict[str, Any], alt.Tooltip]:
    """The arguments of an axis for these numbers, dates or names, and its tooltip."""
    kind: Any
    if pd.api.types.is_numeric_dtype(values):
        kind = "quantitative"
        scale = alt.Scale(type="log") if log else alt.Scale(zero=False)
        shape = _shape(shape, values.min() if log else values.abs().max())
    elif pd.api.types.is_datetime64_any_dtype(values):
        kind = "temporal"
        scale = alt.Scale()
        shape = "%Y-%m-%d"
        known = values.dropna()
        if (known == known.dt.normalize()).all():
            ticks = max(1, min(ticks, (known.max() - known.min()).days))  # none between two days
        else:
            shape += " %H:%M:%S" if known.dt.second.any() else " %H:%M"
    else:
        names = alt.Scale(domain=list(dict.fromkeys(values)))
        field: dict[str, Any] = {"field": values.name, "type": "ordinal", "title": title}
        return field | {"scale": names}, alt.Tooltip(**field)
    field = {"field": values.name, "type": kind, "title": title}
    axis = alt.Axis(format=shape, tickCount=ticks)
    return field | {"scale": scale, "axis": axis}, alt.Tooltip(**field, format=shape)


def _shape(shape: str, size: float) -> str:
    """1e-12 is easier to read than a row of zeros."""
    return ".7~e" if shape == EVERY_DIGIT and 0 < size < 1e-6 else shape


def _infinite(rows: pd.DataFrame) -> list[str]:
    count = int(np.isinf(rows.select_dtypes("number").to_numpy(float)).sum())
    return [f"Left out: {counted(count, 'infinite value', 'infinite values')}."] if count else []


def _title(title: str, notes: list[str]) -> Any:
    return alt.Title(title, subtitle=notes) if notes else title


def _series(values: "pd.Series[str]", colours: Sequence[str] | None = None) -> alt.Color:
    names = list(dict.fromkeys(values))
    longest = max(map(len, names), default=0)
    across = max(1, 60 // (longest + 4))  # a line of the legend holds about 60 letters
    legend = alt.Legend(title=None, labelLimit=260, columns=across)
    scale = alt.Scale(domain=names, range=list(colours or PALETTE))
    # A legend of nothing would make the picture infinitely large.
    return alt.Color("series:N", scale=scale, legend=legend if names else None)
