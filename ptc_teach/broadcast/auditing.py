"""Check a schedule against the order book alone. It shares no logic with the solvers."""

from collections import Counter

import pandas as pd

from ptc_teach.broadcast.orders import OrderBook, checked
from ptc_teach.common.errors import InputError


def audit(book: OrderBook, schedule: pd.DataFrame) -> list[str]:
    """Find every rule that a schedule breaks.

    Parameters
    ----------
    book
        The orders and the breaks.
    schedule
        A table of ``spot`` and ``break`` names, such as a ``Schedule``'s or one of your own.

    Returns
    -------
    list of str
        A sentence for each finding; empty if the schedule is sound.

    Raises
    ------
    InputError
        If the table lacks one of those columns.

    Examples
    --------
    >>> from ptc_teach import broadcast
    >>> mine = pd.DataFrame({"spot": ["spot 4"], "break": ["break 3"]})
    >>> audit(broadcast.load("toy"), mine)
    ['spot 4 may not be in break 3.', 'order 2 is aired without spot 5.']
    """
    if not isinstance(schedule, pd.DataFrame) or not {"spot", "break"} <= set(schedule.columns):
        raise InputError("Give a DataFrame with the columns 'spot' and 'break'.")
    position = {name: s for s, name in enumerate(checked(book).spots)}
    break_at = {name: b for b, name in enumerate(book.breaks)}
    aired: dict[int, str] = {}
    seconds = dict.fromkeys(book.breaks, 0)
    findings = []
    for spot, where in zip(schedule["spot"], schedule["break"], strict=True):
        if spot not in position or where not in seconds:
            findings.append(f"There is no {spot if spot not in position else where}.")
            continue
        s = position[spot]
        if s in aired:
            findings.append(f"{spot} is aired twice.")
        if break_at[where] not in book.allowed[s]:
            findings.append(f"{spot} may not be in {where}.")
        aired[s] = where
        seconds[where] += book.seconds[s]
    for name, least, most in zip(book.breaks, book.shortest, book.longest, strict=True):
        if not least <= seconds[name] <= most:
            findings.append(f"{name} lasts {seconds[name]} s, and must last {least} to {most}.")
    return findings + _incomplete_orders(book, aired) + _conflicts(book, aired)


def _incomplete_orders(book: OrderBook, aired: dict[int, str]) -> list[str]:
    findings = []
    begun = {book.order_of[s] for s in aired}
    for s, o in enumerate(book.order_of):
        if o in begun and s not in aired:
            findings.append(f"{book.orders[o]} is aired without {book.spots[s]}.")
    return findings


def _conflicts(book: OrderBook, aired: dict[int, str]) -> list[str]:
    findings = []
    for conflict in book.conflicts:
        places = Counter(aired[s] for s in conflict if s in aired)
        for where in sorted(name for name, count in places.items() if count > 1):
            rivals = " and ".join(book.spots[s] for s in conflict if aired.get(s) == where)
            findings.append(f"{rivals} conflict in {where}.")
    return findings
