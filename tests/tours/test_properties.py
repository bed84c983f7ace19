"""Random mixes of all variants, against full enumeration."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach import tours
from ptc_teach.colgen import pricing
from ptc_teach.common.clock import Clock
from ptc_teach.tours import bands, compact, counts, insight, segmented, sorting
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.rules import Rules
from tests.tours.oracle import audit, enumerated, options, small_regions

pytestmark = pytest.mark.filterwarnings("ignore::ptc_teach.InputWarning")


@given(small_regions(), options, st.sampled_from([None, 5, 40]))
def test_every_method_agrees_with_enumeration(tables, chosen, bunch_limit):
    region = ptc.Instance(**tables)
    lp, optimum = enumerated(tables, **chosen)
    exact = ptc.solve(region, time_limit=None, **chosen)
    assert (exact.revenue, exact.status) == (pytest.approx(optimum, abs=1e-5), "optimal")
    audit(tables, exact, **chosen)
    for method in ["imp"] if "segments" in tables else ["imp", "bmp"]:
        plan = ptc.solve(region, method, bunch_limit=bunch_limit, time_limit=None, **chosen)
        audit(tables, plan, **chosen)
        assert plan.revenue - 1e-5 <= optimum <= plan.bound + 1e-5
        assert plan.run.history["bound"].min() >= plan.lp_value - 1e-6
        if method == "imp" or chosen["group_size"] == 1:
            assert plan.lp_value == pytest.approx(lp, abs=1e-5)


@given(small_regions(), options, st.integers(0, 99), st.sampled_from([ptc.IMP, ptc.BMP]))
def test_sorting_and_the_mip_price_alike(tables, chosen, seed, formulation):
    if formulation is ptc.BMP:
        tables.pop("segments", None)
    region, found = ptc.Instance(**tables), []
    for way in ("sorting", "mip"):
        model = formulation(region, pricing=way, **chosen)
        duals = np.random.default_rng(seed).uniform(0, 15, len(model.rows()))
        candidates = pricing.price(model, duals).candidates
        for column in candidates:
            model.check(column)
        found.append({column.source: column.reduced_cost for column in candidates})
    assert found[0] == pytest.approx(found[1], abs=1e-5)


@given(small_regions(plain=True), options)
def test_both_exact_paths_agree_with_enumeration(tables, chosen):
    cost = chosen["inconvenience_cost"]
    rules, (lp, optimum) = Rules(ptc.Instance(**tables), 1, cost), enumerated(tables, 1, cost)
    for path in (compact, counts) if rules.offers else ():
        plan = Plan.of(rules, "exact", *path.solve(rules, Clock()))
        assert (plan.revenue, plan.status) == (pytest.approx(optimum, abs=1e-5), "optimal")
        audit(tables, plan, 1, cost)
    # Optimal duals: no package improves on them, and they add up to the relaxation's value.
    duals = insight.final_duals(rules, Clock())
    priced = pricing.price(ptc.IMP(rules.region, inconvenience_cost=cost), duals)
    assert all(column.reduced_cost < 1e-6 for column in priced.candidates)
    assert duals @ rules.rhs == pytest.approx(lp, abs=1e-5)


@given(small_regions().filter(lambda tables: "segments" in tables))
def test_the_compact_relaxation_and_its_cuts_never_pass_the_optimum(tables):
    """On small regions the list of packages settles it first, so this route is tried by itself."""
    model, (_, optimum) = ptc.IMP(ptc.Instance(**tables)), enumerated(tables)
    search = segmented._Search(model, ptc.ColumnGeneration(model).run(), Clock())
    search.best.clear()
    for _ in range(4):
        if model.rules.offers and not search.over:
            search.split(60)
    assert search.bound >= optimum - 1e-5
    audit(tables, Plan.of(model.rules, "exact", model.sales(search.best.items()), search.bound))


@pytest.mark.parametrize("unit", [1, 1 / 3])
def test_the_band_search_lists_each_package_once_and_misses_none(unit):
    region = ptc.load("lakeland")
    region = tours.with_segments(
        region.replace(events=region.events.assign(value=region.values * unit))
    )
    rules = Rules(region)
    offers, margins = rules.offers[:3], np.random.default_rng(1).normal(size=len(region.values))
    order = sorting.ranked(rules.usable[0], margins)
    search = bands.BandSearch(rules, offers[0], order, margins, bands.value_step(rules))
    assert search.exact == (unit == 1)
    castles, hotels, outings = (order[t] for t, _, _ in offers[0].pattern)
    every = [
        [a, b, h, o] for a in castles for b in castles if a < b for h in hotels for o in outings
    ]
    for offer in offers:
        fit = [p for p in every if offer.in_band(rules.price(offer, p)) and margins[p].sum() >= -1]
        assert sorted(map(sorted, search.at_least(offer, -1))) == sorted(map(sorted, fit))


@pytest.mark.parametrize("seed", range(4))
def test_the_exact_paths_agree_on_larger_regions(seed):
    region = ptc.generate(300, 3 + seed, seed=seed)
    plan = ptc.solve(region, group_size=4, inconvenience_cost=30 * seed, time_limit=None)
    audit(region.tables, plan, 4, 30 * seed)
    groups = plan.rules.in_groups()
    assert plan.revenue == 4 * groups.revenue(compact.solve(groups, Clock()).sales)
