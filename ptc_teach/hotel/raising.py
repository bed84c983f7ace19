"""Raise prices to where the guests switch: ``heuristics.Polisher``, at the size of a real market.

With the flow held fixed, the highest prices solve an LP in T and mu. Two things keep it small. A
request's eta is the cost of a stay that it uses, and so needs no variable. And no T or mu may move
by more than a ``reach``, so only the stays that are nearly as good as that one need a row.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from ptc_teach.colgen import scip
from ptc_teach.common.arrays import Floats
from ptc_teach.common.clock import Clock
from ptc_teach.hotel.guests import Answer, Guests
from ptc_teach.hotel.trials import Trial, Trials


def raised(trials: Trials, trial: Trial, reach: float, clock: Clock) -> Floats | None:
    """The prices within reach that earn most from the trial's guests, and keep each in place.

    None if there are none, as when guests had to be turned away in the mode "leader".
    """
    problem = trials.problem
    lp = scip.new_lp("max")
    _add_prices(lp, trials, trial, reach)
    _keep_the_qualities(lp, trials, trial, reach)
    parts = zip(trial.answered_in.parts, trial.outcome.answers, strict=True)
    for (guests, _, stage), answer in clock.timed(parts):
        first_mu = lp.ncols()
        _add_crowding(lp, guests, answer, reach, problem.rationed)
        first_price = stage * trial.prices[0].size
        _keep_the_stays(lp, guests, answer, reach, first_price, first_mu)
    scip.solve_lp(lp, clock, dual=True)
    if not lp.isOptimal():
        return None
    prices = np.reshape(lp.getPrimal()[: trial.prices.size], problem.shape)
    return np.asarray(prices.round(9).clip(0))


def _add_prices(lp: Any, trials: Trials, trial: Trial, reach: float) -> None:
    """max sum_j l_j x_j T_j, over prices that rise with quality and keep the link."""
    problem = trials.problem
    gains = np.zeros(problem.shape).reshape(problem.stages, -1)
    parts = zip(trial.answered_in.parts, trial.outcome.answers, strict=True)
    for (guests, weight, stage), answer in parts:
        room_nights = weight * guests.nights * answer.flow
        np.add.at(gains[stage], guests.product, room_nights[: guests.ours])
    gains += 1e-6  # unsold rooms stay dear
    lows = (trial.prices - reach).clip(0)
    highs = trial.prices + reach
    if problem.fixed is not None:
        lows[0] = problem.fixed
        highs[0] = problem.fixed
    columns: list[list[tuple[int, float]]] = [[]] * gains.size
    lp.addCols(columns, gains.ravel().tolist(), lows.ravel().tolist(), highs.ravel().tolist())
    for i, factor, j, room in problem.links():
        lp.addRow(sorted([(i, 1.0), (j, -factor)]), -lp.infinity(), room)


def _keep_the_qualities(lp: Any, trials: Trials, trial: Trial, reach: float) -> None:
    """T_q + u_q <= T_r + u_r, where q is what a group takes in a hotel and r another quality."""
    place = np.arange(trial.prices.size).reshape(trial.prices.shape)
    costs = trial.prices[:, np.newaxis] + trials.perceived  # by stage, group, hotel and quality
    is_near = costs <= costs.min(axis=3, keepdims=True) + 2 * reach
    for stage, group, hotel, other in np.argwhere(is_near).tolist():
        taken = int(trial.qualities[stage, group, hotel])
        if other != taken:
            places = place[stage, hotel].tolist()
            perceived = trials.perceived[group, hotel]
            row = sorted([(places[taken], 1.0), (places[other], -1.0)])
            lp.addRow(row, -lp.infinity(), perceived[other] - perceived[taken])


def _add_crowding(lp: Any, guests: Guests, answer: Answer, reach: float, rationed: bool) -> None:
    """mu_i >= 0, and mu_i = 0 where rooms are left or guests may not be turned away."""
    may_crowd = guests.load(answer.flow) >= guests.capacity - scip.ZERO
    if not rationed:
        may_crowd[: guests.our_rooms] = False
    lows = np.where(may_crowd, (answer.crowding - reach).clip(0), 0.0)
    highs = np.where(may_crowd, answer.crowding + reach, 0.0)
    lp.addCols([[]] * len(lows), lbs=lows.tolist(), ubs=highs.tolist())


def _keep_the_stays(
    lp: Any, guests: Guests, answer: Answer, reach: float, first_price: int, first_mu: int
) -> None:
    """cost_j >= cost_used, with equality where x_j > 0. Here cost = c0 + l T + sum_i mu_i."""
    by_flow = np.argsort(answer.flow)
    most_used = np.zeros(len(guests.demand), int)
    most_used[guests.request[by_flow]] = by_flow  # of a request's stays, the last one stands
    # Each of the two costs moves by at most two reaches a night: one by T, and one by mu.
    near = np.flatnonzero(answer.reduced <= 4 * reach * guests.nights)
    used = most_used[guests.request[near]]
    rows = []
    for j, used_j in zip(near.tolist(), used.tolist(), strict=True):
        row: dict[int, float] = defaultdict(float)
        for stay, sign in ((j, 1.0), (used_j, -1.0)):
            if stay < guests.ours:
                row[first_price + int(guests.product[stay])] += sign * guests.nights[stay]
            for i in guests.rooms[stay]:
                row[first_mu + i] += sign
        rows.append(sorted((variable, a) for variable, a in row.items() if a))
    lows = guests.base[used] - guests.base[near]
    highs = np.where(answer.flow[near] > scip.ZERO, lows, lp.infinity())
    if rows:
        lp.addRows(rows, lows.tolist(), highs.tolist())
