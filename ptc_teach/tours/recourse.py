"""The best plan in tiers whose firm tier may only use the packages of a given plan."""

import math
from itertools import chain, islice

import numpy as np

from ptc_teach.colgen import integer
from ptc_teach.colgen.protocol import Row
from ptc_teach.common.clock import Clock
from ptc_teach.tours import segmented
from ptc_teach.tours.compact import CompactModel, Result, too_large
from ptc_teach.tours.exact import exact_sales
from ptc_teach.tours.rules import Rules, Sale

MOST_LISTED = 20_000


def with_firm_tier_from(plan: list[Sale], rules: Rules, clock: Clock) -> Result:
    """The firm tier sells at most the plan's quantity of each package. Later tiers are free.

    The compact model chooses the firm tier with the later ones in view, and gives the bound. The
    exact method then fills the places that are left.
    """
    groups = rules.in_groups()
    size = rules.group_size
    firm = {(o.package, o.segment): o for o in groups.offers if o.tier == 0}
    stock = [
        Sale(firm[offer.package, offer.segment], events, quantity // size)
        for offer, events, quantity in plan
        if (offer.package, offer.segment) in firm
    ]
    wanted = [sale.quantity for sale in stock]
    bound = groups.ceiling
    search = clock.part(0.6)
    with search.within_limit():
        if not too_large(groups):
            compact = CompactModel(groups, search, stock)
            bound = compact.solve(search)
            if compact.model.getNSols():
                wanted = [round(compact.model.getVal(x)) for x in compact.drawn]
    sales, rest = _as_far_as_they_fit(groups, stock, wanted)
    sales += exact_sales(rest, clock.part(0.5 if rules.segments else 1)).sales
    if groups.revenue(sales) >= bound * (1 - 1e-9):  # SCIP's own sums carry rounding error
        bound = groups.revenue(sales)
    elif rules.segments:  # the compact model is only a relaxation
        with clock.within_limit():
            listed = _by_listing(groups, stock, clock)
            sales = max(sales, listed.sales, key=groups.revenue)
            bound = min(bound, listed.bound)
    return Result(rules.in_tourists(sales), bound * size)


def _as_far_as_they_fit(
    rules: Rules, stock: list[Sale], wanted: list[int]
) -> tuple[list[Sale], Rules]:
    """The firm tier, and the rules for the later tiers with the places and buyers left."""
    places = rules.limits[0].tolist()
    buyers = rules.buyers.tolist()
    sales = []
    for (offer, events, most), quantity in zip(stock, wanted, strict=True):
        sold = min(quantity, most, *(places[e] for e in events))
        if offer.segment is not None:
            sold = min(sold, buyers[offer.segment])
        if sold > 0:
            sales.append(Sale(offer, events, sold))
            for e in events:
                places[e] -= sold
            if offer.segment is not None:
                buyers[offer.segment] -= sold
    taken = rules.limits[0] - np.array(places, np.int64)
    limits = rules.limits - taken
    limits[0] = 0  # the firm tier sells nothing more
    return sales, rules.within(limits, np.array(buyers, np.int64))


def _by_listing(rules: Rules, stock: list[Sale], clock: Clock) -> Result:
    """A MIP over the stock and every package of the later tiers, if those are few enough."""
    later = rules.within(rules.limits, rules.buyers)
    later.offers = [offer for offer in rules.offers if offer.tier]
    if not segmented.listable(later):
        return Result([], math.inf)
    lists = segmented.packages_within(later, np.zeros(len(rules.rhs)), math.inf, clock)
    columns = list(islice(chain.from_iterable(lists), MOST_LISTED + 1))
    if len(columns) > MOST_LISTED:
        return Result([], math.inf)
    offers = {offer.name: offer for offer in rules.offers}
    packages = []
    for column in columns:
        events = tuple(e for e, _ in rules.visits(column))
        packages.append((offers[column.source], events))
    # Each package of the stock has a row of its own, which holds it to its quantity.
    rows = rules.rows()
    for offer, events, quantity in stock:
        column = rules.package(offer, events)
        columns.append(column._replace(entries=(*column.entries, (len(rows), 1))))
        rows.append(Row(f"stock {len(rows)}", "<=", quantity))
        packages.append((offer, events))
    nothing = [0] * len(columns)
    counts, finished = integer.best_counts(1, rows, columns, nothing, math.inf, clock)
    chosen = zip(packages, counts or nothing, strict=True)
    sales = [Sale(offer, events, quantity) for (offer, events), quantity in chosen if quantity]
    return Result(sales, rules.revenue(sales) if finished else math.inf)
