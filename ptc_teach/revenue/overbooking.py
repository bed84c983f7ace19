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
    """For each limit on ``bookings``: the ``risk`` that anybody is denied, the expected number
    ``denied``, their ``denied_share`` of those who show, and the expected ``profit``.

    Each booking pays the fare, shown or not, and each denied customer costs ``denied_cost``.
    """
    capacity = whole("capacity", capacity, most=MOST_SEATS)
    if not 0.01 <= amount("show_up", show_up) <= 1:
        raise InputError(f"show_up is {show_up}. Give a chance from 0.01 to 1.")
    last = int((capacity + 8 * capacity**0.5 + 20) / show_up)
    at_most("The number of limits to try", last - capacity, MOST_ROWS, "Give a smaller capacity.")
    bookings = np.arange(capacity, last)
    # One more booking is denied if it shows and the others already fill the leg.
    denied = np.append(0, np.cumsum(show_up * bdtrc(capacity - 1, bookings[:-1], show_up)))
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

    >>> overbooking_limit(100, 0.9, risk=0.05)
    106
    """
    table = overbooking_table(capacity, show_up, fare or 0, denied_cost or 0)
    levels = {
        k: v for k, v in {"risk": risk, "denied_share": denied_share}.items() if v is not None
    }
    if len(levels) == 1 and fare is None and denied_cost is None:
        ((name, level),) = levels.items()
        allowed = table[name] <= amount(name, level)
        if allowed.all():
            raise InputError(
                f"A {name} of {level} limits nothing. Give a small share, such as 0.01."
            )
        return int(table["bookings"][allowed].max())
    if levels or fare is None or denied_cost is None:
        raise InputError("Give one of: risk, denied_share, or fare with denied_cost.")
    if fare >= show_up * denied_cost:
        raise InputError("Every extra booking would pay. Make denied_cost above fare / show_up.")
    return int(table["bookings"].to_numpy()[table["profit"].to_numpy().argmax()])
