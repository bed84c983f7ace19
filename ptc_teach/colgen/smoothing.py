"""Wentges smoothing: price between the master's duals and the best ones so far.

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
    prices = duals.tolist()
    before = before or _start(formulation, duals, option)
    centre = before.centre
    best = before.centre_bound
    next_alpha = before.next_alpha
    for misses in itertools.count():
        alpha = max(0.0, round(1 - (misses + 1) * (1 - before.next_alpha), 9))
        alpha = 0.0 if before.centre is duals else alpha
        smoothed = frozen(alpha * before.centre + (1 - alpha) * duals)
        priced = pricing.price(formulation, smoothed)
        if priced.bound is None:  # with no bound to judge by, remember the latest duals
            centre = smoothed if math.isinf(best) else centre
        else:
            if sign * priced.bound < sign * best:
                centre = smoothed
                best = float(priced.bound)
            if option == "auto" and not misses and before.centre is not duals:
                next_alpha = _adjusted(formulation, alpha, priced, smoothed, duals)
        columns = [column.priced(prices) for column in priced.columns]
        if not alpha or improving(columns):
            break
    candidates = tuple(column.priced(prices) for column in priced.candidates)
    result = pricing.Priced(columns, candidates, best, [] if alpha else priced.claims)
    return result, Smoothed(smoothed, alpha, misses, centre, best, next_alpha)


def _start(formulation: Formulation, duals: Floats, option: float | str) -> Smoothed:
    """A model that knows good duals offers them as ``first_duals()``."""
    alpha = FIRST_ALPHA if option == "auto" else float(option)
    centre = duals
    bound = None
    model: object = formulation
    if offers(model, HasFirstDuals):
        names = [row.name for row in formulation.rows()]
        centre = frozen(aligned("first_duals()", model.first_duals(), names))
        bound = pricing.price(formulation, centre).bound
    best = sign_of(formulation) * math.inf if bound is None else float(bound)
    return Smoothed(duals, 0.0, 0, centre, best, alpha)


def _adjusted(
    formulation: Formulation, alpha: float, priced: pricing.Priced, smoothed: Floats, duals: Floats
) -> float:
    """Smooth less if the bound gets better in the direction of the master's duals, else more.

    The slope comes from the model's own bound, a little way along, for the same candidates.
    """
    nearer = frozen(smoothed + 1e-4 * (duals - smoothed))
    candidates = [column.priced(nearer.tolist()) for column in priced.candidates]
    there = pricing.valid_bound(formulation, nearer, candidates)
    if not alpha:  # there is no direction to look in
        return 0.1
    if there is not None and sign_of(formulation) * (there - (priced.bound or 0.0)) < 0:
        return max(0.0, alpha - 0.1)
    return min(MOST_ALPHA, alpha + 0.1 * (1 - alpha))
