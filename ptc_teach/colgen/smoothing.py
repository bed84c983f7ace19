"""Wentges smoothing: price between the master's duals and the best ones so far.

The master's duals y jump about from round to round. The centre is the duals that gave the best
bound so far, and pricing sees  alpha centre + (1 - alpha) y.  If that gives no column which
improves the master, it is a mispricing, and pricing tries again with a smaller alpha.

The weight adjusts itself, and mispricing is handled, as in Pessoa, Sadykov, Uchoa and Vanderbeck
(2018), "Automation and combination of linear-programming based stabilization techniques in column
generation".
"""

import itertools
import math
from collections.abc import Callable

from ptc_teach.colgen import pricing
from ptc_teach.colgen.extensions import HasFirstDuals, offers
from ptc_teach.colgen.master import frozen
from ptc_teach.colgen.protocol import Column, Formulation, sign_of
from ptc_teach.colgen.step import Smoothed as Smoothed
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError
from ptc_teach.common.labels import aligned

FIRST_ALPHA = 0.5
MOST_ALPHA = 0.9
ALPHA_STEP = 0.1


def checked_option(smoothing: object) -> float | str | None:
    if smoothing is None or smoothing is False:
        return None
    if smoothing is True or smoothing == "auto":
        return "auto"
    if isinstance(smoothing, int | float) and 0 <= smoothing < 1:
        return float(smoothing)
    raise InputError(f"smoothing is {smoothing!r}. Use 'auto', or a weight from 0 to below 1.")


def price_smoothly(
    formulation: Formulation,
    duals: Floats,
    option: float | str,
    before: Smoothed | None,
    improving: Callable[[list[Column]], list[Column]],
) -> tuple[pricing.Priced, Smoothed]:
    """Price ever nearer to the master's duals until a column improves, or at those duals at last.

    So only the master's own duals can end a run. Reduced costs come back at those duals.
    """
    sign = sign_of(formulation)
    before = before or _start(formulation, duals, option)
    has_centre = before.centre is not duals  # a first round has nothing to smooth towards
    centre = before.centre
    centre_bound = before.centre_bound
    next_alpha = before.next_alpha

    for mispricings in itertools.count():
        # After k mispricings:  alpha_k = max(0, 1 - (k + 1)(1 - alpha))
        alpha = _weight(before.next_alpha, mispricings) if has_centre else 0.0

        # Price at  y~ = alpha_k centre + (1 - alpha_k) y.
        smoothed = frozen(alpha * before.centre + (1 - alpha) * duals)
        priced = pricing.price(formulation, smoothed)

        # The centre moves to y~ if the bound there is the best so far.
        if priced.bound is None:
            if math.isinf(centre_bound):  # there is no bound to judge by, so take the latest
                centre = smoothed
        elif sign * priced.bound < sign * centre_bound:
            centre = smoothed
            centre_bound = float(priced.bound)

        if option == "auto" and has_centre and mispricings == 0 and priced.bound is not None:
            next_alpha = _adjusted(formulation, alpha, priced, smoothed, duals)

        # A column counts only if it improves at the master's own duals:  c - y a > 0.
        columns = pricing.priced_at(priced.columns, duals)
        if alpha == 0 or improving(columns):
            break

    candidates = tuple(pricing.priced_at(priced.candidates, duals))
    claims = priced.claims if alpha == 0 else []  # otherwise they are about other duals
    found = pricing.Priced(columns, candidates, centre_bound, claims)
    return found, Smoothed(smoothed, alpha, mispricings, centre, centre_bound, next_alpha)


def _weight(alpha: float, mispricings: int) -> float:
    """The weight after so many mispricings. Rounding lets it reach exactly 0.

    >>> [_weight(0.7, k) for k in range(4)]
    [0.7, 0.4, 0.1, 0.0]
    """
    return max(0.0, round(1 - (mispricings + 1) * (1 - alpha), 9))


def _start(formulation: Formulation, duals: Floats, option: float | str) -> Smoothed:
    """The first centre: the model's ``first_duals()``, or else the master's duals."""
    centre = duals
    centre_bound = sign_of(formulation) * math.inf
    model: object = formulation
    if offers(model, HasFirstDuals):
        names = [row.name for row in formulation.rows()]
        centre = frozen(aligned("first_duals()", model.first_duals(), names))
        bound = pricing.price(formulation, centre).bound
        if bound is not None:
            centre_bound = float(bound)
    first_alpha = FIRST_ALPHA if option == "auto" else float(option)
    return Smoothed(duals, 0.0, 0, centre, centre_bound, first_alpha)


def _adjusted(
    formulation: Formulation, alpha: float, priced: pricing.Priced, smoothed: Floats, duals: Floats
) -> float:
    """The next round's weight: less if the bound L gets better towards the master's duals."""
    # The slope  g (y - y~)  of L has the sign of  L(y~ + h (y - y~)) - L(y~)  for a small h,
    # where the same candidates are still the best.
    nearer = frozen(smoothed + 1e-4 * (duals - smoothed))
    candidates = pricing.priced_at(priced.candidates, nearer)
    bound_there = pricing.valid_bound(formulation, nearer, candidates)
    if alpha == 0:  # y~ = y, so there is no direction to look in
        return ALPHA_STEP
    if bound_there is not None and sign_of(formulation) * (bound_there - (priced.bound or 0.0)) < 0:
        return max(0.0, alpha - ALPHA_STEP)
    return min(MOST_ALPHA, alpha + ALPHA_STEP * (1 - alpha))
