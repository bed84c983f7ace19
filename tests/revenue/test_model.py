"""Revenue as a whole model: its tables, its answer, and a report that does what it prints."""

import json
import math
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from scipy.optimize import linprog

import ptc_teach as ptc
from ptc_teach import revenue
from ptc_teach.common.clock import Clock
from ptc_teach.revenue import linear, nests, programs, worth
from ptc_teach.revenue.fluid import first_come_sales
from ptc_teach.revenue.simulator import simulate
from ptc_teach.revenue.topaloglu import is_topaloglu
from ptc_teach.views.report import report_page
from ptc_teach.views.revenue import report as pictures

seeds = st.integers(0, 10_000)
TOPALOGLU = """# periods
2
# flights
2
1 0 1
0 2 1
2
1 0 0 60.0
1 2 1 200.0
0\t[ 1 0 0 ]\t0.9\t[ 1 2 1 ]\t0.0
1\t[ 1 0 0 ]\t0.25\t[ 1 2 1 ]\t0.5
"""


def random_network(seed):
    """With connections, pairs of seats, an idle period and two flexible products."""
    random = np.random.default_rng(seed)
    use = (random.random((3, 6)) < 0.3) * random.integers(1, 3, (3, 6))
    use[random.integers(3, size=6), range(6)] = 1
    chances = random.dirichlet([1] * 7, 30)[:, :6]
    chances[-1] = 0
    alternatives = {1: [[0, 1, 1]], 4: [[1, 0, 0], [0, 0, 2]]}
    fares = random.integers(1, 9, 6) * 50
    return revenue.Network(
        random.integers(0, 9, 3), fares, use, chances, legs=list("ABC"), alternatives=alternatives
    )


def assert_same(again, network):
    assert (again.legs, again.products) == (network.legs, network.products)
    for name in ("capacity", "fares", "usage", "product_of"):
        assert getattr(again, name).tolist() == getattr(network, name).tolist()
    assert again.probabilities == pytest.approx(network.probabilities, rel=1e-13, abs=0)


def write(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


# ----- tables


@pytest.mark.parametrize("target", ["again", "again.xlsx"])
def test_typed_tables_come_back_as_they_were_typed(target, tmp_path):
    (tmp_path / "in").mkdir()
    products = (
        "product,fare,legs,demand,peak\nPair,180.5,Economy+ + Economy+,2.125,0.9\n"
        "=1+1,90,Economy+ | total + Economy+,0.333333333333,\nNobody,10,total,0,0\n"
    )
    legs = "leg,capacity\nEconomy+,4\ntotal,3\n"
    network = ptc.load(write(tmp_path / "in", legs=legs, products=products))
    assert network.usage.tolist() == [[2, 0], [1, 0], [0, 1], [1, 1]]
    ptc.save(network, tmp_path / target)
    again = ptc.load(tmp_path / target)
    assert_same(again, network)
    assert list(again.tables) == ["legs", "products"]
    assert again.tables["products"]["peak"].tolist() == pytest.approx(
        [0.9, math.nan, 0], nan_ok=True
    )


@pytest.mark.parametrize("target", ["again", "again.xlsx"])
@pytest.mark.parametrize(
    "make",
    [
        lambda: random_network(3),
        lambda: revenue.load("leg").with_load(2),
        lambda: revenue.Network([5], [9, 7], [[1, 1]], [[0, 0], [0, 0]]),
        lambda: revenue.Network([5], [9, 7], [[1, 1]], [[3.5, 0]]),
    ],
)
def test_probabilities_by_period_are_saved_as_curves(make, target, tmp_path):
    network = make()
    assert "curves" in network.tables
    ptc.save(network, tmp_path / target)
    assert_same(ptc.load(tmp_path / target), network)


class Doubled(revenue.Network):
    def demand(self, period=0):
        return 2 * super().demand(period)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (lambda: revenue.load("flexible").assigned_late(), "pools"),
        (lambda: ptc.load("mnl_three_city").network(), "customers choose"),
        (lambda: Doubled([5], [9], [[1]], [[0.5]]), "demand of its own"),
        (lambda: revenue.Network([5], [9], [[0]], [[0.5]]), "takes 0 seats"),
        (lambda: revenue.Network([5], [9], [[10**9]], [[0.5]]), "takes 1,000,000,000 seats"),
        (lambda: revenue.Network([5], [9], [[1]], [[0.5]], legs=["A "]), "called 'A '"),
        (
            lambda: revenue.Network([5] * 3, [9], [[1], [1], [0]], [[1]], legs=["A", "B", "A + B"]),
            "also a leg's name",
        ),
    ],
)
def test_what_tables_cannot_hold_is_not_saved(make, reason, tmp_path):
    with pytest.raises(ptc.InputError, match=reason):
        ptc.save(make(), tmp_path / "changed.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_typed_curves_set_the_periods_and_mistakes_in_them_are_placed(tmp_path):
    products = "product,fare,legs,demand,peak\nEarly,50,A,8,0.9\nEven,90,A,2,\n"
    write(tmp_path, legs="leg,capacity\nA,4\n", products=products)
    write(tmp_path, curves="product,period,share\nEarly,1,75%\nEarly,4,25%\n")
    with pytest.warns(ptc.InputWarning, match="not the peak, for 'Early'"):
        network = ptc.load(tmp_path)
    assert network.probabilities.T.tolist() == [[6, 0, 0, 2], [0.5] * 4]

    write(tmp_path, curves="product,period,share\nEven,1,0.5\nEven,1,0.2\nErly,0,1\n")
    with pytest.raises(ptc.InputError) as caught:
        ptc.load(tmp_path)
    places = {(problem.row, problem.column) for problem in caught.value.problems}
    assert places == {(2, "share"), (3, "period"), (4, "product"), (4, "period")}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_topaloglus_is_known_and_solved(encoding, tmp_path):
    path = tmp_path / "rm_2.txt"
    path.write_text(TOPALOGLU, encoding=encoding)
    controls = ptc.solve(path)
    assert controls.objective == pytest.approx(0.5 * 200 + 0.5 * 60)
    assert controls.inputs == (path.resolve(),)


@pytest.mark.parametrize(
    "text",
    ["", "3\n10\n4\n5\n6\n", "2\n0\n1\n1 2 3 4", "leg,capacity\nA,1", "\x00\xff", "2 3\n1 2 3"],
)
def test_other_files_are_not_taken_for_his(text, tmp_path):
    (tmp_path / "other.txt").write_text(text, encoding="utf-8")
    assert not any(map(is_topaloglu, [tmp_path / "other.txt", tmp_path, tmp_path / "none"]))


# ----- the answer


@given(seeds)
def test_the_objective_is_the_lps_and_the_bid_prices_prove_it(seed):
    network = random_network(seed)
    controls = ptc.solve(network)
    of_product = network.product_of == np.arange(6)[:, np.newaxis]
    rows = np.vstack([network.usage.T, of_product])
    limits = [*network.capacity, *network.demand()]
    best = -linprog(-network.fares[network.product_of], rows, limits).fun
    assert (controls.status, controls.gap) == ("optimal", 0)
    assert controls.objective == pytest.approx(best)

    legs, products = controls.legs, controls.products
    by_product = products.groupby("product")
    margins = by_product["fare less bid prices"].max().clip(lower=0)
    dual = legs["seats"] @ legs["bid price"] + margins @ by_product["requests"].sum()
    assert dual == pytest.approx(best)
    assert products["fare"] @ products["planned sales"] == pytest.approx(best)
    assert (legs["share filled"] <= 1 + 1e-9).all()


def test_one_leg_gets_the_limits_of_emsr_b():
    means = np.array([8, 14, 23])
    levels = revenue.protection_levels([500, 300, 150], means, np.sqrt(means))
    limits = ptc.solve("leg").limits
    assert limits["booking limit"].tolist() == revenue.booking_limits(30, levels).tolist()


def sold_by_the_printed_tables(controls, requests):
    """What a clerk earns who has only the report: its seats, classes, limits and routes."""
    legs = controls.legs.set_index("leg")["seats"].to_dict()
    rows = controls.limits.to_dict("records")
    taken = {leg: [] for leg in legs}  # the class of each seat that is sold
    products = controls.products.to_dict("records")
    earned = 0.0
    for name in requests:
        options = []
        for route in (row for row in products if row["product"] == name):
            seats = route["legs"].split(" + ")
            names = (name, f"{name} by {route['legs']}")
            own = {
                r["leg"]: r["class"] for r in rows if r["product"] in names and r["leg"] in seats
            }
            if all(
                sum(k >= row["class"] for k in taken[row["leg"]]) + seats.count(row["leg"])
                <= row["booking limit"]
                for row in rows
                if row["class"] <= own.get(row["leg"], 0)
            ):
                fewest_left = min(legs[leg] - len(taken[leg]) for leg in seats)
                options.append((fewest_left, seats, own, route))
        if options:
            _, seats, own, route = max(options, key=lambda option: option[0])
            assert route["status"] == "open"
            earned += route["fare"]
            for leg in seats:
                taken[leg].append(own[leg])
    return earned


def names_in(network, stream):
    return [network.products[j] for j in stream if j >= 0]


@given(seeds)
def test_the_policy_is_the_one_that_the_tables_print(seed):
    network = random_network(seed)
    controls = revenue.solve(network)
    streams = revenue.draw(network, 4, seed)
    clerk = [sold_by_the_printed_tables(controls, names_in(network, s)) for s in streams.requests.T]
    assert simulate(network, controls.policy, streams).revenue.tolist() == clerk


def test_many_products_share_classes_that_a_system_can_hold():
    fares = np.arange(1, 201) * 5.0
    network = revenue.Network([150], fares, np.ones((1, 200)), np.ones((1, 200)))
    limits = revenue.solve(network).limits
    assert 10 < limits["class"].max() <= nests.MOST_CLASSES
    assert (
        limits["booking limit"].is_monotonic_decreasing and limits["fare"].is_monotonic_decreasing
    )


def test_the_demand_factor_is_used_and_said():
    controls = ptc.solve("leg", demand_factor=0.5)
    assert controls.objective == pytest.approx((8 * 500 + 14 * 300 + 23 * 150) / 2)
    assert "0.5 times" in " ".join(controls.notes)


@pytest.mark.parametrize("error", [KeyboardInterrupt, ptc.colgen.scip.SolverError])
def test_without_the_lp_there_is_still_an_answer_and_a_valid_bound(error, monkeypatch):
    best = ptc.solve("hub").objective

    def stopped(*_):
        raise error("stopped")

    monkeypatch.setattr(linear.DLP, "solve", stopped)
    controls = ptc.solve("hub")
    assert controls.status == "feasible" and 0 < controls.objective < best < controls.bound
    assert (controls.legs["share filled"] <= 1 + 1e-9).all()
    assert "No bid prices" in " ".join(controls.notes)


def test_customers_who_choose_are_sent_to_their_own_model():
    with pytest.raises(ptc.InputError, match=r"choice\.solve"):
        ptc.solve(ptc.load("mnl_three_city").network())


def test_the_released_lagrangian_gives_the_same_bound():
    network = revenue.load("hub")
    bound, values = programs.lagrangian(network, steps=3)
    assert bound == pytest.approx(values[0, range(3), network.capacity].sum())
    assert revenue.upper_bound(network, "exact") <= bound <= revenue.upper_bound(network)


# ----- the report


def test_the_comparison_is_that_of_the_printed_limits_on_the_same_requests(monkeypatch):
    monkeypatch.setattr(worth, "BATCHES", (8, 12))
    network = revenue.load("hub")
    controls = revenue.solve(network, seed=3)
    comparison = controls.comparison(Clock())
    streams = [*revenue.draw(network, 8, 6).requests.T, *revenue.draw(network, 12, 7).requests.T]
    ours = np.array([sold_by_the_printed_tables(controls, names_in(network, s)) for s in streams])
    first_come = []
    for stream in streams:
        left, earned = network.capacity, 0
        for j in stream[stream >= 0]:
            if (network.usage[j] <= left).all():
                left, earned = left - network.usage[j], earned + network.fares[j]
        first_come.append(earned)
    theirs = comparison.alternatives[0]
    gain = stats.ttest_rel(ours, first_come).confidence_interval()
    expected = [ours.mean(), np.mean(first_come), (gain.high - gain.low) / 2]
    assert [comparison.ours.value, theirs.value, theirs.gain_margin] == pytest.approx(
        expected, abs=0.5
    )
    assert "20 simulated" in comparison.remarks[0]


@pytest.mark.parametrize("name", ["leg", "hub", "airline"])
def test_the_limits_pay_and_stay_below_the_bound(name, monkeypatch):
    monkeypatch.setattr(worth, "BATCHES", (40,))
    controls = ptc.solve(name)
    comparison = controls.comparison(Clock())
    for other in comparison.alternatives:
        assert comparison.gain_over(other) > max(other.gain_margin, 0.03 * other.value)
    assert comparison.ours.value < controls.bound


def test_the_decision_names_what_to_close_and_owns_up_if_limits_do_not_pay():
    airline = ptc.solve("airline")
    assert "Close EDI-JFK Saver." in airline.decision()
    assert "LHR-JFK am, whose bid price is 340." in airline.decision()
    # The dear requests all come first, so there is nothing left to protect seats for.
    chances = [[0.5, 0]] * 10 + [[0, 1]] * 10
    report = revenue.solve(revenue.Network([8], [900, 100], [[1, 1]], chances)).report(math.inf)
    assert report.comparison.gain_over(report.comparison.alternatives[0]) < 0
    assert "leave every fare open" in report.decision


def test_with_no_time_the_comparison_is_at_mean_demand():
    # Five cheap requests come first. Then the dear ones fill leg A, and the rest go by B.
    chances = [[0, 1]] * 5 + [[1, 0]] * 10
    network = revenue.Network(
        [8, 4], [300, 100], [[1, 1], [0, 0]], chances, alternatives={0: [[0, 1]]}
    )
    assert first_come_sales(network).tolist() == pytest.approx([3, 5, 4])
    comparison = revenue.solve(network).comparison(Clock(0))
    values = [comparison.ours.value, comparison.alternatives[0].value]
    assert values == pytest.approx([10 * 300 + 2 * 100, 7 * 300 + 5 * 100])
    assert "not simulated" in comparison.remarks[0]


def test_an_interrupt_keeps_the_seasons_that_are_finished(monkeypatch):
    def second_is_interrupted(network, seasons, *arguments, **options):
        if seasons == worth.BATCHES[1]:
            raise KeyboardInterrupt
        return revenue.draw(network, seasons, *arguments, **options)

    monkeypatch.setattr(worth, "draw", second_is_interrupted)
    comparison = ptc.solve("leg").comparison(Clock())
    assert f"over {worth.BATCHES[0]} simulated" in comparison.remarks[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("capacity", "fares", "use", "chances"),
    [
        ([0, 0], [5, 9], [[1, 1], [0, 1]], [[0.5, 0.5]]),
        ([3, 3], [5, 9], [[1, 1], [0, 0]], [[0, 0]]),
        ([3, 3], [0, 0], [[1, 1], [0, 1]], [[0.5, 0.5]] * 9),
        ([3, 3], [5, 9], [[0, 0], [0, 0]], [[0.5, 0.5]]),
        ([10**13, 3], [1e-8, 1e9], [[1, 1], [0, 1]], [[1e14, 7]]),
    ],
)
def test_odd_networks_and_names_get_a_whole_report(capacity, fares, use, chances):
    names = {"legs": ["<script>x", "constructor"], "products": ["=1+1", "fare"]}
    controls = revenue.solve(revenue.Network(capacity, fares, use, chances, **names))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        report = controls.report(math.inf)
        page = report_page(controls, report)
    assert "<script>x" not in page and "nan" not in " ".join(report.certainty)
    assert json.dumps(controls.to_dict(), allow_nan=False)
    assert controls.objective == pytest.approx(revenue.upper_bound(controls.network))


def test_the_pictures_hold_the_tables_figures_and_say_what_they_leave_out(monkeypatch):
    controls = ptc.solve("airline")
    drawn = pd.DataFrame(pictures.nested_limits(controls.limits, controls.legs).data["rows"])
    printed = set(controls.limits[["leg", "booking limit"]].itertuples(index=False, name=None))
    assert set(drawn[["leg", "limit"]].dropna().itertuples(index=False, name=None)) == printed

    for name in ("MOST_LINES", "MOST_LEGS", "MOST_PRODUCTS"):
        monkeypatch.setattr(pictures, name, 2)
    figures = pictures.pictures(controls, None)
    titles = {name: str(figure.spec.body["title"]) for name, figure in figures.items()}
    assert "2 of 3 legs" in titles["legs"] and "1 of 3 legs" in titles["limits"]
    assert "2 of 12" in titles["products"]


def test_explore_steps_through_a_season_or_else_slides_the_demand():
    steps = ptc.explore(revenue.load("flexible")).app.steps
    assert steps[0]["limits"] == (15, 15, 6)
    long = revenue.Network([900], [300, 100], [[1, 1]], [[500, 700]])
    story = str(ptc.explore(long).app.frame().parts)
    assert "whose bid price is 100" in story


# ----- the ways to give a policy


def test_a_function_an_object_and_a_subclass_sell_alike():
    def function(request):
        return request.fare >= 200

    class Object:
        def accept(self, request):
            return request.fare >= 200

    class ByCost(revenue.Policy, steady=True):
        def cost(self, book, modes):
            return 200.0

    class Later(ByCost):
        """It has not said that it is steady, so it must see every period."""

        def cost(self, book, modes):
            return 200.0 if book.period >= 100 else math.inf

    def later(request):
        return request.fare >= 200 and request.period >= 100

    policies = [function, Object(), ByCost(), revenue.BidPrices([200]), Later(), later]
    means = revenue.compare(revenue.load("leg"), policies, 10, resolves=1)["mean"]
    assert means[["function", "Object", "ByCost"]].tolist() == [means["BidPrices"]] * 3
    assert 0 < means["Later"] == means["later"] < means["BidPrices"]
