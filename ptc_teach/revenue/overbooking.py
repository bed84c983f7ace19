"""Overbooking on one leg, when each booking shows up by itself with the same chance."""

import numpy as np
import pandas as pd
from scipy.special import bdtrc

from ptc_teach.common.errors import InputError, amount, at_most, whole

MOST_SEATS = 10_000_000
MOST_ROWS = 1_000_000


def overbooking_table(
    capacity: int, show_up: float, fare: float = 0, denied_cost: float = 0
) -> pd.DataFrame:
    """What each limit on the bookings risks and earns. Of u bookings, Binomial(u, q) show up.

    Parameters
    ----------
    capacity, show_up
        The seats C, and the chance q that a booking shows up.
    fare, denied_cost
        What each booking pays, shown or not, and what each denied customer costs.

    Returns
    -------
    DataFrame
        For each limit on ``bookings``: the ``risk`` that anybody is denied, the expected number
        ``denied``, their ``denied_share`` of those who show, and the expected ``profit``.

    Raises
    ------
    InputError
        For a chance outside 0.01 to 1, or a table that would be too long.

    Examples
    --------
    With one seat and two bookings, both come one time in four:

    >>> overbooking_table(1, show_up=0.5)["risk"].round(6).tolist()[:3]
    [0.0, 0.25, 0.5]
    """
    capacity = whole("capacity", capacity, most=MOST_SEATS)
    if not 0.01 <= amount("show_up", show_up) <= 1:
        raise InputError(f"show_up is {show_up}. Give a chance from 0.01 to 1.")
    last = int((capacity + 8 * capacity**0.5 + 20) / show_up)  # by then, denial is all but sure
    at_most("The number of limits to try", last - capacity, MOST_ROWS, "Give a smaller capacity.")
    bookings = np.arange(capacity, last)
    # One more booking is denied if it shows and the others fill the leg: q P(Z(u) >= C).
    already_full = bdtrc(capacity - 1, bookings[:-1], show_up)
    denied = np.append(0, np.cumsum(show_up * already_full))
    return pd.DataFrame(
        {
            "bookings": bookings,
            "risk": bdtrc(capacity, bookings, show_up),
            "denied": denied,
            "denied_share": denied / (show_up * bookings),
            "profit": amount("fare", fare) * bookings - amount("denied_cost", denied_cost) * denied,
        }
    )


def overbooking_limit(
    capacity: int,
    show_up: float,
    *,
    risk: float | None = None,
    denied_share: float | None = None,
    fare: float | None = None,
    denied_cost: float | None = None,
) -> int:
    """The most bookings to take: by ``risk``, ``denied_share``, or ``fare`` and ``denied_cost``.

    Parameters
    ----------
    capacity, show_up
        The seats, and the chance that a booking shows up.
    risk
        The highest chance to allow that anybody is denied.
    denied_share
        The highest expected share to allow of those who show up and are denied.
    fare, denied_cost
        For the limit with the best expected profit.

    Returns
    -------
    int
        The limit, which is at least the capacity.

    Raises
    ------
    InputError
        Unless just one of the three rules is given, and it limits something.

    Examples
    --------
    >>> overbooking_limit(100, 0.9, risk=0.05)
    106
    >>> overbooking_limit(100, 0.9, fare=100, denied_cost=300)
    110
    """
    table = overbooking_table(capacity, show_up, fare or 0, denied_cost or 0)
    given = sum(option is not None for option in (risk, denied_share, fare, denied_cost))
    if risk is not None and given == 1:
        return _by_service_level(table, "risk", risk)
    if denied_share is not None and given == 1:
        return _by_service_level(table, "denied_share", denied_share)
    if fare is None or denied_cost is None or given > 2:
        raise InputError("Give one of: risk, denied_share, or fare with denied_cost.")
    if fare >= show_up * denied_cost:
        raise InputError("Every extra booking would pay. Make denied_cost above fare / show_up.")
    best = table["profit"].to_numpy().argmax()
    return int(table["bookings"].iloc[best])


def _by_service_level(table: pd.DataFrame, column: str, level: float) -> int:
    allowed = table[column] <= amount(column, level)
    if allowed.all():
        raise InputError(f"A {column} of {level} limits nothing. Give a small share, such as 0.01.")
    return int(table["bookings"][allowed].max())
