"""Tables and figures in the plainest forms: strict JSON, and a short display for a notebook."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

MOST_ROWS_SHOWN = 10


def plain(value: object) -> Any:
    """A figure or a cell as JSON can hold it. What is missing or infinite becomes None.

    >>> plain((np.int64(2), math.inf, "a"))
    [2, None, 'a']
    """
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str | int):
        return value
    if isinstance(value, tuple | list):
        return [plain(part) for part in value]
    return None if value is None or value is pd.NA or value is pd.NaT else str(value)


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """One plain dictionary for each row."""
    names = [str(name) for name in table.columns]
    columns = [_plain_cells(column.tolist()) for _, column in table.items()]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _plain_cells(cells: list[Any]) -> list[Any]:
    """Most columns are plain already, and a table may have a hundred thousand rows."""
    kinds = set(map(type, cells))
    if kinds <= {str, int, bool} or (kinds == {float} and all(map(math.isfinite, cells))):
        return cells
    return [plain(cell) for cell in cells]


def summary_html(headline: str, notes: Iterable[str], tables: Iterable[pd.DataFrame]) -> str:
    """A short display for a notebook, in which a name is neither markup nor mathematics."""
    parts = [Markup("<p><b>{}</b></p>").format(headline)]
    parts += [Markup("<p>{}</p>").format(note) for note in notes]
    for table in tables:
        head = table.head(MOST_ROWS_SHOWN)
        with pd.option_context("display.max_colwidth", 200):
            parts.append(Markup(head.to_html(index=False, float_format="{:,.2f}".format)))
        if len(table) > len(head):
            parts.append(Markup(f"<p>... and {len(table) - len(head):,} more rows.</p>"))
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
