"""An audit and a full enumeration. They read plain tables, and share no code with the solver."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp


def limits_of(cell):
    low, _, high = str(cell).partition("..")
    return int(low), int(high or low)


def tiers_of(tables):
    """Name, chance of selling and places by event, for each scenario from the lowest up."""
    sure = pd.DataFrame({"scenario": [None], "probability": [1], "demand_factor": [1]})
    rows = tables.get("scenarios", sure).sort_values("demand_factor", kind="stable")
    for k, row in enumerate(rows.itertuples()):
        factor = Fraction(str(row.demand_factor))
        places = {
            e.event: math.floor(min(e.capacity, factor * Fraction(str(e.demand))))
            for e in tables["events"].itertuples()
        }
        yield row.scenario, rows["probability"].iloc[k:].sum(), places


def bands_of(tables):
    if "segments" not in tables:
        return {None: (0, math.inf, math.inf)}
    rows = tables["segments"].sort_values("max_price", kind="stable")
    lows = [0, *rows["max_price"]]
    return {r.segment: (lows[k], r.max_price, r.demand) for k, r in enumerate(rows.itertuples())}


def audit(tables, plan, group_size=1, inconvenience_cost=0):
    """Fail unless the plan keeps every rule and earns what it says."""
    events = tables["events"].set_index("event").to_dict("index")
    packages = tables["packages"].set_index("package").to_dict("index")
    tiers, bands = list(tiers_of(tables)), bands_of(tables)
    tier_names = [name for name, _, _ in tiers]
    visits, buyers, revenue = [Counter() for _ in tiers], Counter(), 0
    for row in plan.packages.to_dict("records"):
        rule, quantity = dict(packages[row["package"]]), row["quantity"]
        assert isinstance(row["events"], tuple)
        assert len(set(row["events"])) == len(row["events"]) > 0
        assert quantity > 0 and quantity % group_size == 0
        price = (1 - rule.pop("discount", 0)) * sum(events[e]["value"] for e in row["events"])
        assert math.isclose(row["price"], price, abs_tol=1e-12)
        counts = Counter(events[e]["type"] for e in row["events"])
        for kind in {*rule, *counts}:
            low, high = limits_of(rule.get(kind, 0))
            assert low <= counts[kind] <= high
        low, high, _ = bands[row.get("segment")]
        assert low - 1e-9 <= price <= high + 1e-9
        buyers[row.get("segment")] += quantity
        tier = tier_names.index(row.get("scenario"))
        for used in visits[tier:]:
            used.update(dict.fromkeys(row["events"], quantity))
        revenue += tiers[tier][1] * (price - inconvenience_cost) * quantity
    for used, (_, _, places) in zip(visits, tiers, strict=True):
        assert all(count <= places[event] for event, count in used.items())
    assert all(count <= bands[segment][2] for segment, count in buyers.items())
    assert plan.revenue == pytest.approx(revenue, rel=1e-10)
    assert plan.events["used"].tolist() == [visits[-1][event] for event in events]
    assert plan.bound >= plan.revenue
    assert plan.status == ("optimal" if plan.gap == 0 else "feasible")


def enumerated(tables, group_size=1, inconvenience_cost=0, firm=None):
    """The relaxation's value and the optimum, from every package there is and HiGHS.

    With a table of ``firm`` packages, the first tier may sell only those.
    """
    events, tiers, bands = tables["events"], list(tiers_of(tables)), bands_of(tables)
    values = dict(zip(events["event"], events["value"], strict=True))
    rhs = {(s, e): b for s, (_, _, places) in enumerate(tiers) for e, b in places.items()}
    rhs |= {segment: most for segment, (_, _, most) in bands.items()}
    stock = Counter()
    for row in [] if firm is None else firm.to_dict("records"):
        stock[row["package"], frozenset(row["events"]), row.get("segment")] += row["quantity"]
    gains, columns, tops = [], [], []
    for rule in tables["packages"].to_dict("records"):
        options = []
        for kind, names in events.groupby("type")["event"]:
            low, high = limits_of(rule.get(kind, 0))
            options.append(
                [c for n in range(low, high + 1) for c in itertools.combinations(names, n)]
            )
        for parts in itertools.product(*options):
            chosen = sum(parts, ())
            price = (1 - rule.get("discount", 0)) * sum(values[e] for e in chosen)
            for (s, tier), (segment, band) in itertools.product(enumerate(tiers), bands.items()):
                if chosen and band[0] - 1e-9 <= price <= band[1] + 1e-9:
                    uses = {segment, *itertools.product(range(s, len(tiers)), chosen)}
                    gains.append(tier[1] * (price - inconvenience_cost))
                    columns.append([row in uses for row in rhs])
                    held = stock[rule["package"], frozenset(chosen), segment] // group_size
                    tops.append(math.inf if firm is None or s else held)
    if not gains:
        return 0, 0
    rows = LinearConstraint(group_size * np.array(columns, float).T, ub=list(rhs.values()))
    costs, exact = -group_size * np.array(gains), {"mip_rel_gap": 0}
    given = {"constraints": rows, "bounds": Bounds(0, tops), "options": exact}
    return tuple(-milp(costs, integrality=k, **given).fun for k in (0, 1))


@st.composite
def small_regions(draw, plain=False):
    """Tables with up to eight events and, unless plain, any mix of the variants."""

    def some(strategy, size):
        return draw(st.lists(strategy, min_size=size, max_size=size))

    def maybe():
        return not plain and draw(st.booleans())

    types = [
        f"t{t}"
        for t, n in enumerate(some(st.integers(1, 4), draw(st.integers(1, 3))))
        for _ in range(n)
    ][:8]
    count, unit = len(types), draw(st.sampled_from([1, 1, 0.25, 1 / 3]))
    events = {
        "event": [f"e{e}" for e in range(count)],
        "type": draw(st.permutations(types)),
        "value": [unit * v for v in some(st.integers(0, 30), count)],
        "capacity": some(st.integers(0, 25), count),
        "demand": some(st.integers(3, 25), count),
    }
    size = draw(st.integers(1, 3))
    cells = st.sampled_from([1, 0, 2, *(["0..1", "1..2", "0..3"] if maybe() else [1, 3])])
    packages = {"package": [f"p{p}" for p in range(size)]} | {
        t: some(cells, size) for t in sorted(set(types))
    }
    if maybe():
        packages["discount"] = some(st.sampled_from([0, 0.1, 0.25]), size)
    tables = {"events": events, "packages": packages}
    if maybe():
        prices = [unit * p for p in some(st.integers(5, 90), 2)]
        tables["segments"] = {
            "segment": ["a", "b"],
            "max_price": prices,
            "demand": some(st.integers(0, 20), 2),
        }
    if maybe():
        chance = draw(st.sampled_from([0.5, 0.1, 0]))
        factors = some(st.sampled_from([1, 0.2, 0.7, 1.6]), 2)
        tables["scenarios"] = {
            "scenario": ["x", "y"],
            "probability": [chance, 1 - chance],
            "demand_factor": factors,
        }
    return {name: pd.DataFrame(table) for name, table in tables.items()}


options = st.fixed_dictionaries(
    {
        "group_size": st.sampled_from([1, 1, 2, 5]),
        "inconvenience_cost": st.sampled_from([0, 0, 7.5, 30]),
    }
)
