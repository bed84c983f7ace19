"""A cut list from its tables to its plan, against every pattern and HiGHS."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import LinearConstraint, milp

import ptc_teach as ptc
from ptc_teach.classics.cutting.mixed_stock import MixedStock
from ptc_teach.colgen.diving import quick_dive


def fits(counts, widths, length, kerf):
    """In exact fractions, with one cut between two pieces."""
    pieces = sum(Fraction(str(w)) * n for w, n in zip(widths, counts, strict=True))
    return pieces + Fraction(str(kerf)) * (sum(counts) - 1) <= Fraction(str(length))


def charged(stocks):
    if len(stocks) == 1:
        return [1]
    return [length if cost is None else cost for _, length, cost, _ in stocks]


def enumerated(widths, demands, stocks, kerf):
    """The relaxation's value and the optimum; NaN where there is none."""
    columns, costs = [], []
    for k, (_, length, _, _) in enumerate(stocks):
        for counts in itertools.product(*(range(demand + 1) for demand in demands)):
            if fits(counts, widths, length, kerf):
                columns.append([*counts, *(k == other for other in range(len(stocks)))])
                costs.append(charged(stocks)[k])
    supplies = [math.inf if available is None else available for *_, available in stocks]
    rows = LinearConstraint(
        np.array(columns, float).T,
        [*demands, *[0] * len(stocks)],
        [*[math.inf] * len(demands), *supplies],
    )
    found = [
        milp(costs, constraints=rows, integrality=k, options={"mip_rel_gap": 0}) for k in (0, 1)
    ]
    return [result.fun if result.success else math.nan for result in found]


@st.composite
def orders(draw):
    unit = draw(st.sampled_from([1, 0.1, 25]))
    pieces = draw(
        st.lists(st.tuples(st.integers(3, 20), st.integers(0, 5)), min_size=1, max_size=4)
    )
    lengths = [draw(st.integers(20, 40)), *draw(st.lists(st.integers(2, 40), max_size=2))]
    costs = st.sampled_from([0, 2, 3, 7.4, 9.9]) if draw(st.booleans()) else st.none()
    supplies = st.none() | st.integers(0, 4)
    stocks = [
        (f"s{k}", round(unit * length, 6), draw(costs), draw(supplies))
        for k, length in enumerate(lengths)
    ]
    widths = [round(unit * width, 6) for width, _ in pieces]
    kerf = round(unit * draw(st.sampled_from([0, 1, 0.5])), 6)
    return widths, [demand for _, demand in pieces], stocks, kerf


def audit(plan, widths, demands, stocks, kerf):
    """The saved tables cut exactly what is ordered, from what there is, for the objective."""
    names = [f"piece {i + 1}" for i in range(len(widths))]
    cut, taken = Counter(), Counter()
    for layout in plan.tables["layouts"].itertuples():
        cuts = plan.tables["cuts"].query("layout == @layout.layout").set_index("piece")
        counts = [int(cuts["from each"].get(name, 0)) for name in names]
        assert fits(counts, widths, layout.length, kerf)
        left = layout.length - np.dot(counts, widths) - kerf * sum(counts)
        assert layout.offcut == pytest.approx(max(left, 0), abs=1e-9)
        cut.update({name: n * layout.times for name, n in zip(names, counts, strict=True)})
        taken[layout.stock] += layout.times
    assert [cut[name] for name in names] == demands
    used = [taken[name] for name, *_ in stocks]
    assert used == plan.tables["usage"]["used"].tolist()
    assert all(most is None or n <= most for n, (*_, most) in zip(used, stocks, strict=True))
    assert plan.objective == pytest.approx(np.dot(used, charged(stocks)))


@given(orders())
def test_any_stocks_and_kerf_agree_with_enumeration(order):
    widths, demands, stocks, kerf = order
    labels = [f"piece {i + 1}" for i in range(len(widths))]
    model = MixedStock(widths, demands, stocks, kerf=kerf, labels=labels)
    relaxation, optimum = enumerated(*order)
    plan = ptc.solve(model, time_limit=None)
    if math.isnan(optimum):
        assert plan.status == "infeasible" and "'available'" in plan.notes[-1]
        return
    assert (plan.objective, plan.status) == (pytest.approx(optimum), "optimal")
    audit(plan, *order)
    run = ptc.ColumnGeneration(model)
    assert run.run().objective == pytest.approx(relaxation, abs=1e-7)
    assert run.history["bound"].max() <= relaxation + 1e-7
    assert ptc.branch_and_price(model, diving=False).objective == pytest.approx(optimum)
    for other in plan.report().comparison.alternatives:
        assert not other.value < optimum - 1e-9


@given(orders())
def test_one_stock_with_a_kerf_agrees_with_enumeration(order):
    widths, demands, [(name, length, _, _), *_], kerf = order
    order = widths, demands, [(name, length, None, None)], kerf
    labels = [f"piece {i + 1}" for i in range(len(widths))]
    model = ptc.CuttingStock(widths, demands, length, kerf=kerf, labels=labels, stock=name)
    plan = ptc.solve(model, time_limit=None)
    assert (plan.objective, plan.status) == (pytest.approx(enumerated(*order)[1]), "optimal")
    audit(plan, *order)


@given(orders())
def test_a_quick_dive_from_any_step_keeps_every_row(order):
    widths, demands, stocks, kerf = order
    root = MixedStock(widths, demands, stocks, kerf=kerf).root()
    _, optimum = enumerated(*order)
    for step in ptc.ColumnGeneration(root):
        if (found := quick_dive(root, step)) is None:
            continue
        assert sum(column.cost * count for column, count in found) >= optimum - 1e-9
        for k, (*_, available) in enumerate(stocks):
            taken = sum(count for column, count in found if column.data[0] == k)
            assert available is None or taken <= available


def test_a_quick_dive_leaves_the_rule_only_the_stock_that_remains():
    root = MixedStock([10], [5], [("cheap", 20, 1, 2), ("dear", 20, 5, None)]).root()
    found = quick_dive(root, ptc.ColumnGeneration(root).run())
    assert sum(column.cost * count for column, count in found) == 2 * 1 + 5


def test_a_quick_dive_is_dropped_if_the_rule_overlooks_a_row():
    class Careless(MixedStock):
        def quick_solution(self):
            return ((self.pattern({0: 1}, stock=0), 1),)

    root = Careless([10], [7], [("cheap", 20, 1, 2), ("dear", 20, 5, None)])
    assert quick_dive(root, ptc.ColumnGeneration(root).run()) is None


def test_a_root_that_is_cut_short_still_beats_first_fit():
    random = np.random.default_rng(3)
    widths = random.choice(np.arange(200, 3000), 60, replace=False)
    order = ptc.CuttingStock(widths, random.integers(1, 40, 60), roll=6000)
    root = order.root()
    run = ptc.ColumnGeneration(root)
    run.run()
    halfway = run.steps[len(run.steps) // 2]
    rolls = sum(count for _, count in quick_dive(root, halfway))
    assert run.steps[-1].objective <= rolls < sum(count for _, count in root.quick_solution())


def test_a_shortage_is_explained_without_the_engines_words():
    plan = ptc.solve(MixedStock([60], [5], [("bar", 100, None, 2)]))
    (note,) = plan.notes
    assert "add up to 300" in note and "master" not in note


@given(st.lists(st.integers(1, 20), min_size=1, max_size=25))
def test_the_first_alternative_is_first_fit_decreasing_piece_by_piece(widths):
    rooms = []
    for width in sorted(widths, reverse=True):
        first = next((k for k, room in enumerate(rooms) if room >= width), None)
        if first is None:
            rooms.append(20 - width)
        else:
            rooms[first] -= width
    plan = ptc.solve(ptc.CuttingStock(widths, [1] * len(widths), 20), time_limit=0)
    first_fit, apart = plan.report().comparison.alternatives
    assert first_fit.value == len(rooms) >= plan.objective
    assert apart.value == sum(math.ceil(n / (20 // w)) for w, n in Counter(widths).items())


@pytest.fixture
def load(tmp_path):
    def read(pieces, stock, **options):
        for name, text in (("pieces", pieces), ("stock", stock)):
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return ptc.load(tmp_path, **options)

    return read


@pytest.mark.parametrize(
    ("header", "cell", "stock", "expected"),
    [
        ("length (cm)", "45", "length (m)|pine,2.4", (45, 240, "cm")),
        ("length", "450 mm", "length|pine,1.1 m", (450, 1100, "mm")),
        ("length (in)", "23 1/2", "length|pine,8 ft", (23.5, 96, "in")),
        ("length (ft)", "2", "length (m)|pine,3", (609.6, 3000, "mm")),
    ],
)
@pytest.mark.filterwarnings("ignore:.*to convert them from")
def test_lengths_come_to_one_unit(load, header, cell, stock, expected):
    order = load(f"piece,{header},quantity|leg,{cell},4", f"stock,{stock}")
    assert (order.widths[0], order.roll, order.unit) == expected


@pytest.mark.parametrize(
    ("pieces", "stock", "words"),
    [
        ("leg,2500,4", "length|pine,2400", "pieces.csv, row 2, column 'length'.*longer than"),
        ("leg,0,4", "length|pine,2400", "pieces.csv, row 2, column 'length': it is 0"),
        ("leg,700,2.5", "length|pine,2400", "pieces.csv, row 2, column 'quantity'"),
        ("leg,0.7,4", "length,kerf|pine,2.4,3", "less than the kerf"),
        ("leg,70,4", "length,cost|pine,240,3|oak,240,", "stock.csv, row 3, column 'cost'"),
        ("leg,70,4", "length,kerf|pine,240,3|oak,300,2", "stock.csv, row 3, column 'kerf'"),
        ("leg,70 cm,4|rail,45,2", "length (m)|pine,2.4", "no unit"),
    ],
)
def test_a_mistake_is_named_by_its_place(load, pieces, stock, words):
    with pytest.raises(ptc.InputError, match=words):
        load(f"piece,length,quantity|{pieces}", f"stock,{stock}")


def test_the_kerf_option_takes_the_place_of_the_column(load):
    tables = "piece,length,quantity|slat,100,3", "stock,length,kerf|pine,304,3"
    assert ptc.solve(load(*tables)).objective == 2
    with pytest.warns(ptc.InputWarning, match="kerf"):
        assert ptc.solve(load(*tables, kerf=2)).objective == 1


def test_several_stocks_save_and_load_unchanged(tmp_path):
    order = ptc.load("timber-yard")
    ptc.save(order, tmp_path / "yard.xlsx")
    for name, table in ptc.load(tmp_path / "yard.xlsx").tables.items():
        pd.testing.assert_frame_equal(table, order.tables[name])


def test_a_benchmark_file_is_known_by_its_shape(tmp_path):
    path = tmp_path / "some.txt"
    path.write_text("3\n10\n6\n4\n6\n", encoding="utf-8")
    assert ptc.solve(path).objective == 2
    path.write_text("2\nfirst\n10 2 1\n6\n4\nsecond\n10 3 3\n6\n6\n6\n", encoding="utf-8")
    with pytest.warns(ptc.InputWarning, match="2 instances, and the first, 'first'"):
        assert ptc.solve(path).objective == 1
    assert ptc.load(path, instance="second").demands == ptc.load(path, instance=2).demands == [3]
    with pytest.raises(ptc.InputError, match="no instance 3"):
        ptc.load(path, instance=3)
