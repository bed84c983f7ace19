"""The pictures of capacity control, against the simulator."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import ptc_teach as ptc
from ptc_teach import choice, revenue, views
from ptc_teach.revenue.policies import NAMED, policy_of
from ptc_teach.revenue.simulator import simulate
from ptc_teach.revenue.tracing import detailed
from ptc_teach.revenue.trial import Score
from ptc_teach.views.kit.board import Board
from ptc_teach.views.kit.markup import number
from ptc_teach.views.revenue.airports import depths, ends_of
from ptc_teach.views.revenue.booking import Replay
from ptc_teach.views.revenue.contest import verdict
from tests.views.drawn import drawing_of, elements, slides, words
from tests.views.test_explorer import do, text


class DearOnly(revenue.Policy):
    def offer(self, book):
        return book.network.fares > 150


class Surcharged(revenue.BidPrices):
    def cost(self, book, modes):
        return super().cost(book, modes) + 45


CASES = [
    *(("hub", name) for name in NAMED if name != "lagrangian"),
    ("hub", DearOnly()),
    ("hub", Surcharged()),
    ("leg", revenue.Nested([30, 20, 4])),
    ("flexible", "dlp"),
    ("flexible", "exact"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "policy"), CASES)
def test_a_product_is_open_just_if_a_request_for_it_would_be_sold(name, policy):
    """For each request and each product, one stream in which that product is asked for instead."""
    network = revenue.load(name)
    stream = revenue.draw(network, 1, 2)
    slots = np.flatnonzero(stream.requests[:, 0] >= 0)
    products = len(network.fares)
    requests = np.repeat(stream.requests, len(slots) * products, axis=1)
    changed = np.repeat(slots, products), np.arange(len(slots) * products)
    requests[changed] = np.tile(np.arange(products), len(slots))
    steps = detailed(network, policy, stream, 5)
    is_open = np.array(steps["statuses"].tolist()).ravel() == "open"

    def sales(streams):
        return simulate(
            network, policy_of(policy), revenue.Streams(streams, stream.period), 5
        ).sales

    sold = sales(requests)[changed] >= 0
    # Among several optimal duals, the other streams sway which the LP gives. A trace is alone.
    for k in np.flatnonzero(sold != is_open):
        sold[k] = sales(requests[:, [k]])[changed[0][k], 0] >= 0
    assert (is_open == sold).all() and not is_open.all()
    for step in steps.itertuples():
        if step.bid_prices is not None and np.isfinite(step.cost):
            assert network.usage[step.mode] @ step.bid_prices == pytest.approx(step.cost)


@pytest.mark.slow
def test_the_network_shows_each_requests_seats_prices_and_route():
    hub = revenue.load("hub")
    widget = views.bookings(hub, "dlp", stream=2)
    steps = revenue.trace(hub, "dlp", 2)
    for step, drawing in zip(steps.itertuples(), slides(widget), strict=True):
        legs = drawing.table.set_index("leg").loc[hub.legs]
        j = hub.products.index(step.product)
        assert tuple(legs["left"]) == step.left
        assert legs["on the route"].tolist() == (hub.consumption[:, j] > 0).tolist()
        route = legs[legs["on the route"]]
        if route["bid price"].notna().all():
            assert route["bid price"].sum() == pytest.approx(step.costs[j])
        assert ("Sold" in words(drawing)) == step.accepted
    assert 0 in steps["left"].iloc[-2] and "sold out" in text(widget)


def test_the_network_says_since_when_its_bid_prices_have_stood():
    hub = revenue.load("hub")
    widget = views.bookings(hub, "dlp", stream=2)
    steps = detailed(hub, "dlp", 2, 5)
    change = int((steps["bid_prices"] != steps["bid_prices"][0]).argmax())
    since = steps["period"][change] + 1
    assert "These are new" in do(widget, ("at", change + 1))
    assert f"have stood since period {since}." in do(widget, ("at", change + 2))


def test_a_replay_is_still_made_from_a_plain_trace():
    hub = revenue.load("hub")
    replay = Board(Replay(hub, revenue.trace(hub, "dlp", 2)))
    assert "Its bid prices: 230" in do(replay, ("at", 16))


def test_looking_at_a_random_offer_does_not_change_the_season():
    class Lots(revenue.Policy):
        def offer(self, book):
            return book.random.random((book.streams, 3)) < 0.5

    leg = revenue.load("leg")
    stream = revenue.draw(leg, 1, 1)
    sold = simulate(leg, Lots(), stream).sales[stream.requests >= 0] >= 0
    assert revenue.trace(leg, Lots(), stream)["accepted"].tolist() == sold.tolist()


def test_a_function_is_not_said_to_close_what_it_was_never_asked_about():
    steps = detailed(revenue.load("leg"), lambda request: request.fare > 150, 1, 5)
    assert sorted(steps["statuses"][0]) in (["", "", "closed"], ["", "", "open"])


@given(
    st.lists(
        st.tuples(*[st.sampled_from(["A", "B", "C", "D x", "E"])] * 2), min_size=1, max_size=14
    ),
    st.sampled_from(["-", " to ", " "]),
    st.randoms(),
)
def test_any_network_has_a_map(pairs, between, random):
    legs = list(dict.fromkeys(between.join(pair) for pair in pairs))
    routes = [
        random.sample(range(len(legs)), random.randint(1, min(6, len(legs)))) for _ in range(4)
    ]
    consumption = np.array([np.isin(range(len(legs)), route) for route in routes], int).T
    network = revenue.Network([2] * len(legs), [9, 7, 5, 3], consumption, np.eye(4), legs=legs)
    ends = ends_of(legs, network.usage)
    assert all(depths(ends)[start] < depths(ends)[end] for start, end in ends)
    for drawing in slides(views.bookings(network, "dlp", revenue.Streams.of([range(4)]))):
        assert drawing.table["on the route"].any()
        assert len(drawing.table) == len(legs) or f"of {len(legs)} legs" in drawing.title


@pytest.mark.slow
def test_the_maps_bid_prices_are_those_that_the_policy_used():
    leg = revenue.load("leg")
    widget = views.bid_price_map(leg, 3)
    assert "refused" in text(widget)
    *_, last = slides(widget)
    path = last.table.dropna()
    steps = revenue.trace(leg, "exact", 3).loc[path.index]
    assert path["bid price"].tolist() == pytest.approx([costs[0] for costs in steps["costs"]])
    assert ((path["fare"] >= path["bid price"]) == path["accepted"]).all()
    values = revenue.dynamic_program(leg.fares, leg.probabilities, leg.total_seats).values
    for step, drawing in zip(path.itertuples(), slides(widget), strict=False):
        earlier = values[leg.periods - step.period, step.seats]
        assert f"= {number(earlier)}." in words(drawing)
    assert (np.diff(widget.app.prices, axis=1) <= 1e-9).all()  # as its borders assume
    with pytest.raises(ptc.InputError, match="one leg"):
        views.bid_price_map(revenue.load("hub"))


@pytest.mark.slow
def test_littlewood_protects_just_the_seats_that_are_worth_the_low_fare():
    widget = views.littlewood()
    for at, frame in widget.app.static_frames():
        low_fare = widget.app.choices["low_fare"][at["low_fare"]]
        seats = frame.drawings["0"].table
        worth = seats["expected value"]
        assert worth.is_monotonic_decreasing and seats["protected"].any()
        assert ((worth >= low_fare) == seats["protected"]).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "second"), [("leg", "exact"), ("hub", "davn"), ("flexible", "dlp")]
)
def test_a_season_shows_what_each_policy_sold(name, second):
    network = revenue.load(name)
    widget = views.season(network, ["fcfs", second], streams=20)
    for position in (0, 5):
        do(widget, ("season", position))
        drawing = drawing_of(widget)
        for policy, marks in drawing.table.groupby("policy"):
            steps = revenue.trace(network, policy, 1 + position)
            marks = marks.sort_values("request")
            assert marks["product"].tolist() == steps["product"].tolist()
            assert marks["sold"].tolist() == steps["accepted"].tolist()
            assert ((marks["status"] == "open") == marks["sold"]).all()
            assert f"{policy} earns {steps['revenue'].iloc[-1]:,.0f}" in words(drawing)


def test_a_season_shows_the_bid_prices_behind_a_refusal():
    hub = revenue.load("hub")
    widget = views.season(hub, streams=20, seed=2)
    do(widget, ("season", 0))
    drawing = drawing_of(widget)
    tips = {element.text for element in elements(drawing) if element.tag == "title"}
    local = [hub.products.index(f"{leg} full") for leg in hub.legs]
    costs = revenue.trace(hub, "dlp", 2)["costs"][:20]
    assert {f"bid price {cost[j]:.0f}" for cost in costs for j in local} <= tips


def test_a_season_needs_two_policies_and_may_have_no_request():
    quiet = revenue.Network([1], [5], [[1]], [[0.0]])
    assert "the same answer" in text(views.season(quiet, ["fcfs", "dlp"], streams=2))
    with pytest.raises(ptc.InputError, match="two policies"):
        views.season(quiet, ["fcfs"])


@pytest.mark.parametrize(
    ("lead", "said"),
    [
        ([9, 10, 11], "b earns most. It leads a by 10 on average, which is more than noise"),
        ([-9, 1, 11], "too little to tell from noise"),
        ([0, 0, 0], "earn the same"),
        ([5], "too few"),
    ],
)
def test_a_verdict_says_whether_the_lead_is_more_than_noise(lead, said):
    base = 100.0 * np.arange(1, len(lead) + 1)
    scores = {"a": Score(base, base), "b": Score(base + lead, base), "c": Score(base / 2, base)}
    assert said in verdict(scores, 10)


def test_the_diversion_opens_on_a_closed_product_whose_customers_go_elsewhere():
    widget = views.diversion(choice.load("mnl_three_city"))
    for frame in (widget.app.frame(), next(widget.app.static_frames())[1]):
        assert "diverted to it" in frame.figures["sales"].table["part"].tolist()
