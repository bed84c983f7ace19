"""Tables and names as Vega can take them: every digit kept, and any name just a name."""

import datetime
import json
import math
import re
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")
Rows = list[dict[str, Any]]

# Vega groups rows in JavaScript objects, which have these keys from birth, and Vega-Lite copies
# titles into expressions, whose parser knows "if". A space after the name is not drawn.
_RESERVED = re.compile(
    r'(?<!\\)"(?:if|constructor|toString|toLocaleString|valueOf|hasOwnProperty|isPrototypeOf'
    r'|propertyIsEnumerable|__proto__|__(?:define|lookup)[GS]etter__) *(?=")'
)
# What XML forbids: vl-convert aborts the process on it. Each control character has its own picture.
_PICTURES = {code: 0x2400 + code for code in range(32) if chr(code) not in "\t\n\r"}
_PICTURES |= dict.fromkeys([*range(0xD800, 0xE000), 0xFFFE, 0xFFFF], 0xFFFD)


def rows_of(table: pd.DataFrame) -> Rows:
    """A table as plain data. pandas' own JSON keeps ten decimals, and makes milliseconds of dates.

    >>> rows_of(pd.DataFrame({"gap": [1e-12], "day": pd.to_datetime(["2031-05-04"])}))
    [{'gap': 1e-12, 'day': '2031-05-04T00:00:00'}]
    """
    names = list(map(str, table.columns))
    return [
        dict(zip(names, map(_plain, row), strict=True))
        for row in table.astype(object).to_numpy().tolist()
    ]


def short(value: float) -> float:
    """A number with the digits that a chart needs, so that frames stay small.

    >>> short(0.1 + 0.2), short(-1e-14)
    (0.3, 0.0)
    """
    return 0.0 if abs(value) < 1e-10 else float(f"{value:.9g}")


def _plain(cell: object) -> object:
    if isinstance(cell, str | bool):
        return cell
    if isinstance(cell, np.bool_):
        return bool(cell)
    if isinstance(cell, Integral):
        return int(cell)
    if isinstance(cell, Real | Decimal):
        return float(cell) if math.isfinite(cell) else None
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return None
    if isinstance(cell, datetime.date):  # with no zone, it is shown as it is written, anywhere
        return pd.Timestamp(cell).tz_localize(None).isoformat()
    if isinstance(cell, list | np.ndarray):
        return list(map(_plain, cell))
    return str(cell)


def without_reserved_names(data: T) -> T:
    """A chart's description or rows, in which no name is one of JavaScript's own.

    >>> without_reserved_names({"label": "constructor", "note": "a constructor"})
    {'label': 'constructor ', 'note': 'a constructor'}
    """
    text, changes = _RESERVED.subn(r"\g<0> ", json.dumps(data))
    return json.loads(text) if changes else data


def printable(data: Any) -> Any:
    r"""The same without control characters.

    >>> printable({"label": ["a\x0bb"]})
    {'label': ['a␋b']}
    """
    if isinstance(data, str):
        return data.translate(_PICTURES)
    if isinstance(data, dict):
        return {printable(name): printable(part) for name, part in data.items()}
    if isinstance(data, list | tuple):
        return list(map(printable, data))
    return data


def mend_titles(description: Any, in_encoding: bool = False) -> None:
    """Vega-Lite pastes a channel's title into an expression, and escapes only its quotes."""
    if isinstance(description, list):
        for part in description:
            mend_titles(part, in_encoding)
    elif isinstance(description, dict):
        for name, part in description.items():
            if in_encoding and name == "title" and isinstance(part, str):
                description[name] = " ".join(part.splitlines()).replace("\\", "∖")
            elif name != "datasets":
                mend_titles(part, in_encoding or name == "encoding")
