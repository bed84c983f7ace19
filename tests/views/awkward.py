"""Every model, with names that mean something to JavaScript."""

from dataclasses import replace

import pandas as pd

import ptc_teach as ptc
from ptc_teach import broadcast, choice, hotel, revenue, tours, views
from ptc_teach.colgen.protocol import Words
from ptc_teach.views import charts
from tests.colgen.toys import textbook

NAMES = ["constructor", "toString", "if", "__proto__", "hasOwnProperty", "valueOf"]


def renamed(names):
    return [*NAMES, *names[len(NAMES) :]][: len(names)]


def region():
    events = {"event": NAMES, "type": NAMES[:3] * 2, "value": range(1, 7), "capacity": range(3, 9)}
    packages = {"package": NAMES[:2], NAMES[0]: [1, 0], NAMES[1]: [1, 1], NAMES[2]: [0, 1]}
    return ptc.Instance(pd.DataFrame(events), pd.DataFrame(packages), name=NAMES[3])


def own_model():
    model = textbook()
    rows = [
        r._replace(name=n, group=n, reference=1) for r, n in zip(model.rows(), NAMES, strict=False)
    ]
    model.rows, model.words = lambda: rows, Words(*(NAMES * 2)[:10])
    return model


def market():
    demand = choice.Logit([0.5], [[1, 2, 1, 1]], [1])
    return choice.Market(
        [3, 3], [90, 60, 50, 40], [[1, 1, 0, 0], [0, 0, 1, 1]], demand, 20,
        legs=NAMES[:2], products=NAMES[:4], segments=NAMES[:1],
    )  # fmt: skip


def book():
    plain = broadcast.generate(3, 6, 0.7, spots_per_order=2)
    names = {part: renamed(getattr(plain, part)) for part in ("breaks", "orders", "spots")}
    return replace(plain, **names)


def network():
    return revenue.Network(
        [3, 3], [90, 60, 50], [[1, 1, 0], [0, 1, 1]], [[0.2, 0.3, 0.3]] * 12,
        legs=NAMES[:2], products=NAMES[:3],
    )  # fmt: skip


def widgets():
    town = hotel.generate(seed=1)
    town = replace(town, hotels=renamed(town.hotels), groups=renamed(town.groups))
    policies = dict(zip(NAMES, ["dlp", "davn"], strict=False))
    for subject in (region(), own_model(), market(), book()):
        explorer = ptc.explore(subject)
        explorer.go(2)
        yield explorer
    yield views.diversion(market())
    yield views.hotel_prices(town, 1)
    yield views.bookings(network(), "dlp")
    yield views.season(network(), policies, streams=4)
    yield views.simplex(dict.fromkeys(NAMES[:2], 1), {NAMES[2]: (1, 2, 3)})
    yield views.policy_comparison(network(), policies, loads=[1.2], uncertainties=[0], streams=4)
    game = views.booking_game(network(), policies)
    while not game.app.over:
        game.send_action("accept")
    yield game


def plain_figures():
    plan = ptc.solve(region())
    yield charts.event_use(plan.events)
    yield charts.place_values(tours.place_values(plan))
    yield charts.unused(tours.unused(plan))
    yield charts.bottlenecks(tours.bottlenecks(region()))
    yield charts.pattern_indicators(tours.pattern_indicators(plan))
    yield charts.schedule(broadcast.solve(book(), time_limit=1))
    yield ptc.compare({name: own_model() for name in NAMES})


def figures():
    yield from plain_figures()
    for widget in widgets():
        for tab in widget.app.run_tabs.tabs if hasattr(widget.app, "run_tabs") else [None]:
            if tab:
                widget.send_action("tab", tab)
            assert widget.error == ""
            yield from widget.app.frame().figures.values()
