"""A dynamic program for each leg, in which a fare first pays the other legs their duals."""

import numpy as np

from ptc_teach.choice.cdlp import CDLP
from ptc_teach.choice.market import Market
from ptc_teach.colgen import scip
from ptc_teach.common import piecewise
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import InputError
from ptc_teach.revenue.programs import MOST_STATES


def check_size(market: Market, periods: int) -> None:
    if periods * len(market.legs) * (market.capacity.max() + 1) > MOST_STATES:
        raise InputError(f"The legs' programs need over {MOST_STATES:,} states. Use 'offer_sets'.")


def seat_values(model: CDLP, duals: Floats, periods: int) -> Floats:
    """What the last seat left is worth, by periods to go after this one, leg and seats left."""
    market = model.market
    clock = scip.pricing_clock()
    check_size(market, periods)
    legs = len(market.legs)
    states = int(market.capacity.max()) + 1
    curves = [_best_by_seat_value(model, duals, leg) for leg in range(legs)]
    values = np.zeros((legs, states))  # V_t(x) of each leg, with t periods to go; V_0 = 0
    worth = np.zeros((periods, legs, states), np.float32)
    for to_go in clock.timed(range(periods)):
        # dV_t(x) = V_t(x) - V_t(x - 1). It is infinite at x = 0, where nothing can be sold.
        last_seat = np.diff(values, axis=1, prepend=-np.inf)
        worth[to_go, :, 1:] = last_seat[:, 1:]
        for leg_values, seat_prices, (kinks, earned) in zip(values, last_seat, curves, strict=True):
            # V_{t+1}(x) = V_t(x) + max_S sum_j d_j(S) (w_j - a_ij dV_t(x))
            leg_values += np.interp(seat_prices, kinks, earned)
    return np.asarray(worth)


def _best_by_seat_value(model: CDLP, duals: Floats, leg: int) -> tuple[Floats, Floats]:
    """What the best offer earns in a period, as a function of the price of a seat on this leg.

    It is convex and piecewise linear, and each piece is an offer. With all pieces known, the
    program itself needs no pricing.
    """
    market = model.market
    uses = market.consumption[leg]
    dearest = float(market.fares.max()) or 1.0
    top = dearest + min(1.0, dearest)  # a price at which no product on this leg pays
    net = market.net_fares(duals) + uses * duals[leg]  # w_j = r_j - sum_{k != i} a_kj pi_k

    def piece(price: float) -> piecewise.Piece:
        """The line of the offer that is best at this price: its intercept and its slope."""
        scip.pricing_clock().check()
        sales = market.demand.sales(model.best_offer(net - price * uses))
        return float(sales @ net), -float(sales @ uses)

    # A cheap leg's kinks must not drown in another leg's fares, nor any in a rare arrival.
    rate = min(1.0, float(market.demand.rates.sum()))
    noise = rate * max(1e-9 * float((market.fares * uses).max()), 1e-13 * top)
    kinks, earned = np.array(piecewise.corners(piece, top, 1e-12 * rate, noise)).T
    return kinks, earned
