"""Choosing and packing, and branch-and-price, against enumeration and the compact model."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings, strategies as st

import ptc_teach as ptc
from ptc_teach import broadcast
from ptc_teach.broadcast.good_first import choose_and_pack
from ptc_teach.broadcast.heuristics import first_fit
from ptc_teach.broadcast.orders import numbered
from ptc_teach.broadcast.schedule import spot_table
from ptc_teach.broadcast.selecting import Selection
from ptc_teach.common.clock import Clock
from tests.broadcast.test_scheduling import by_enumeration, seeds, tiny

forms = st.sampled_from([broadcast.ByOrder, broadcast.ByBreak])


def packed(book, seed=1):
    return choose_and_pack(book, first_fit(book), Clock(), seed)


@pytest.mark.slow
@settings(max_examples=60)
@given(seeds, st.booleans())
def test_the_packing_and_the_knapsack_enclose_the_optimum(seed, halved):
    book = tiny(seed)
    best = by_enumeration(book)
    lengths = ("seconds", "shortest", "longest")
    if halved:  # halves of seconds have no common divisor to use
        book = replace(book, **{name: [x / 2 for x in getattr(book, name)] for name in lengths})
    placed, bound = packed(book)
    assert bound >= best - 1e-6 and not book.objection(placed)
    if not broadcast.audit(book, spot_table(book, placed)):
        assert book.earned(placed) <= best
    else:
        assert any(book.shortest)


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds, forms, st.booleans())
def test_branch_and_price_proves_what_enumeration_finds(seed, form, diving):
    book = tiny(seed)
    best = by_enumeration(book)
    search = ptc.branch_and_price(form(book), None, diving=diving)
    if best == -math.inf:
        assert search.status == "infeasible"
    else:
        assert (search.status, search.objective) == ("optimal", best)
        assert broadcast.audit(book, search.solution) == []


@pytest.mark.parametrize("form", [broadcast.ByOrder, broadcast.ByBreak])
def test_the_tree_decides_on_orders_and_leaves_the_model_as_it_was(form):
    model = form(broadcast.load("toy"))
    before = ptc.ColumnGeneration(model).run().objective
    search = ptc.branch_and_price(model, diving=False)
    assert search.nodes[0].children[0].startswith("accept order")
    assert (search.status, search.objective) == ("optimal", 2250)
    assert ptc.ColumnGeneration(model).run().objective == pytest.approx(before)


def test_a_subclass_with_its_own_pricing_is_never_split_against_it():
    class WithoutOrderOne(broadcast.ByOrder):
        def price(self, duals):
            return (column for column in super().price(duals) if column.data[0])

    search = ptc.branch_and_price(WithoutOrderOne(broadcast.load("toy")))
    assert len(search.nodes) == 1 and "order 1" not in set(search.solution["order"])


def test_orders_that_crowd_into_prime_time_get_a_row_of_their_own():
    """Four want the one good break, which holds two. All breaks together would hold all six."""
    book = broadcast.OrderBook(
        numbered("break", 3),
        [0] * 3,
        [60] * 3,
        numbered("order", 6),
        [90, 80, 70, 60, 20, 10],
        numbered("spot", 6),
        [30] * 6,
        [[0]] * 4 + [[1, 2]] * 2,
        range(6),
    )
    selection = Selection(book)
    assert selection.choose(0, Clock()) == [0, 1, 4, 5] and selection.bound == pytest.approx(200)
    rivals = Selection(replace(book, allowed=[[0, 1, 2]] * 6, conflicts=[[0, 1, 2, 3]]))
    assert rivals.choose(0, Clock()) == [0, 1, 2, 4, 5]


@pytest.mark.slow
@pytest.mark.parametrize("minimum", [0, 340])
@pytest.mark.parametrize("sizes", [(100, 25, 0.2, 10, 1), (100, 20, 0.2, 50, 5)])
def test_a_hundred_breaks_are_packed_to_the_knapsacks_bound(sizes, minimum):
    book = replace(broadcast.generate(*sizes), shortest=[minimum] * 100)
    placed, bound = packed(book)
    assert broadcast.audit(book, spot_table(book, placed)) == []
    best = [0.0] * (sum(book.longest) // 5 + 1)  # the knapsack once more, by a plain table
    for seconds, revenue in zip(book.lengths, book.revenue, strict=True):
        size = seconds // 5
        best[size:] = [max(a, b + revenue) for a, b in zip(best[size:], best, strict=False)]
    assert bound == pytest.approx(best[-1]) and book.earned(placed) >= 0.997 * bound


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_default_proves_what_scip_alone_proves(seed):
    book = broadcast.generate(10, 20, 0.2, 20, 1, seed=seed)
    ours, plain = (broadcast.solve(book, method) for method in ("mip", "plain-mip"))
    assert ours.status == plain.status == "optimal"
    assert ours.revenue == pytest.approx(plain.revenue)
    assert packed(book, seed) == packed(book, seed)


@pytest.mark.parametrize("form", [broadcast.ByOrder, broadcast.ByBreak])
def test_a_node_refuses_a_column_against_its_decisions_and_is_saved_as_a_recording(form, tmp_path):
    model = form(broadcast.load("toy"))
    refusing = model._with_order(1, accepted=False)  # its spots are 3 and 4
    column = model.column(1, {3: 1, 4: 0}) if form is broadcast.ByOrder else model.column(0, [3])
    model.check(column)
    with pytest.raises(ptc.InputError, match="A decision keeps spot 4 out of break"):
        refusing.check(column)
    run = ptc.ColumnGeneration(refusing)
    run.run()
    ptc.save(run, tmp_path / "node.json")
    assert ptc.load_run(tmp_path / "node.json").formulation.replay_only
