"""One stream of requests: watch a policy answer them, or answer them yourself."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from markupsafe import Markup

from ptc_teach import revenue
from ptc_teach.common.atomic import inputs_of
from ptc_teach.revenue.policies import AnyPolicy, Policies, named
from ptc_teach.revenue.tracing import SOLD_OUT, detailed, with_details
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import Frame, Widget, show
from ptc_teach.views.kit.figure import Figure, Rows, on, spec
from ptc_teach.views.kit.ideas import IDLE, SOLUTION
from ptc_teach.views.kit.markup import (
    button,
    join,
    number,
    plot,
    table,
    tag,
)
from ptc_teach.views.kit.slides import told
from ptc_teach.views.revenue.requests import Requests
from ptc_teach.views.revenue.route_map import RouteMap

ANY_PRICES = "A leg's bid price is what the policy holds one of its seats to be worth."
LP = "A leg's bid price is its dual in an LP that sells the seats to the demand to come"
LP_PRICES = {"static": f"{LP}, solved once.", "dlp": f"{LP}, solved again now and then."}


def seats(network: revenue.Network, left: Sequence[int]) -> Figure:
    rows: Rows = []
    for leg, total, free in zip(network.legs, network.capacity.tolist(), left, strict=True):
        rows += [
            {"leg": leg, "state": "sold", "seats": total - free},
            {"leg": leg, "state": "left", "seats": free},
        ]
    return Figure(_seats(), {"rows": rows})


@spec
def _seats() -> Any:
    return (
        on()
        .mark_bar()
        .encode(
            alt.X("seats:Q", title="seats", axis=alt.Axis(tickMinStep=1, tickCount=6)),
            alt.Y("leg:N", title=None),
            colours("state", {"sold": SOLUTION, "left": IDLE}),
            order=alt.Order("state:N", sort="descending"),
            tooltip=tips(leg="leg", state="state", seats="seats#"),
        )
        .properties(title="Seats")
    )


def _beside_the_seats(side: Markup) -> Markup:
    return tag("div", plot("seats", "Seats sold and left, by leg"), side, cls="ptc-grid")


class Replay(Requests):
    """A policy's answers, request by request. ``steps`` is the season's trace."""

    def __init__(
        self, network: revenue.Network, steps: pd.DataFrame, source: str = ANY_PRICES
    ) -> None:
        super().__init__(network, steps if "statuses" in steps else with_details(network, steps))
        self.route_map = RouteMap(network, source)

    def slide(self, at: int) -> Frame:
        step = self.steps[at - 1]
        story = [
            f"Period {step['period'] + 1}: {step['product']}, at {number(step['fare'])}. ",
            tag("b", "Sold. " if step["accepted"] else "Refused. "),
            f"{step['reason']} Revenue so far: {number(step['revenue'])}.",
        ]
        before = self.steps[max(0, at - 2)]
        drawing = self.route_map.draw(step, before, self._priced_since(at))
        frame = told(join(story), "network", drawing)
        frame.parts.append(_beside_the_seats(self._products(step)))
        frame.figures["seats"] = seats(self.network, step["left"])
        return frame

    def _priced_since(self, at: int) -> int:
        """The period of the first request that met the bid prices of this one."""
        prices = self.steps[at - 1]["bid_prices"]
        while at > 1 and self.steps[at - 2]["bid_prices"] == prices:
            at -= 1
        return int(self.steps[at - 1]["period"])

    def _products(self, step: Mapping[Any, Any]) -> Markup:
        """What the policy would have said to each product. The one that is asked for stands out."""
        network = self.network
        has_limits = any(limit is not None for limit in step["limits"])
        to_come = network.demand(step["period"]).tolist()
        lines = []
        for j, name in enumerate(network.products):
            status = step["statuses"][j]
            control = step["limits"][j] if has_limits else step["costs"][j]
            is_known = control is not None and math.isfinite(control)
            figure = number(control) if is_known and (has_limits or status != SOLD_OUT) else ""
            cells = [name, f"{to_come[j]:,.1f}", number(network.fares[j]), figure, status]
            if name == step["product"]:
                cells = [tag("span", cell, cls="ptc-asked") for cell in cells]
            lines.append(cells)
        control = "limit left" if has_limits else "bid price"
        header = ["Before this request", "to come", "fare", control, "status"]
        return tag("div", table(header, lines, "ptc-maths"), cls="ptc-scroll")


class Game:
    """The student answers each request, and is scored against the policies on the same stream."""

    def __init__(self, network: revenue.Network, policies: Policies, seed: int) -> None:
        network.specific_only("The game")
        self.network = network
        self.policies = named(policies)
        self.inputs = inputs_of(network)
        self._deal(seed)

    def _deal(self, seed: int) -> None:
        self.seed = seed
        self.stream = revenue.draw(self.network, 1, seed)
        asked = zip(self.stream.period.tolist(), self.stream.requests[:, 0].tolist(), strict=True)
        self.requests = [(period, j) for period, j in asked if j >= 0]
        self.answers: list[bool] = []
        self._skip_what_cannot_fit()

    @property
    def sold(self) -> list[int]:
        """The product of each request that was accepted."""
        return [j for (_, j), yes in zip(self.requests, self.answers, strict=False) if yes]

    @property
    def left(self) -> list[int]:
        taken = self.network.usage[self.sold].sum(axis=0)
        return list((self.network.capacity - taken).tolist())

    @property
    def over(self) -> bool:
        return len(self.answers) == len(self.requests)

    def _skip_what_cannot_fit(self) -> None:
        for _, product in self.requests[len(self.answers) :]:
            if np.all(self.network.usage[product] <= self.left):
                break
            self.answers.append(False)

    def act(self, action: str, value: str) -> None:
        if action == "deal":
            self._deal(int(value))
        elif not self.over:
            self.answers.append(action == "accept")
            self._skip_what_cannot_fit()

    def frame(self) -> Frame:
        network = self.network
        earned = float(network.fares[self.sold].sum())
        controls = [
            button(
                "Accept", "accept", enabled=not self.over, data_key="a", title="A", cls="ptc-main"
            ),
            button("Refuse", "refuse", enabled=not self.over, data_key="r", title="R"),
            button("Same season again", "deal", self.seed),
            button("New season", "deal", self.seed + 1),
        ]
        figures = {"seats": seats(network, self.left)}
        if self.over:
            story, figures["scores"] = self._scores(earned)
            side = plot("scores", "Your revenue beside each policy's")
        else:
            period, j = self.requests[len(self.answers)]
            story = (
                f"Period {period + 1} of {network.periods}: a request for "
                f"{network.products[j]}, at "
                f"{number(network.fares[j])}. You have earned {number(earned)}."
            )
            side = self._forecast(period + 1)
        parts = [
            tag("div", *controls, cls="ptc-bar"),
            tag("p", story, cls="ptc-story ptc-short", role="status"),
            _beside_the_seats(side),
        ]
        return Frame(parts, figures)

    def _forecast(self, period: int) -> Markup:
        network = self.network
        fares = map(number, network.fares)
        lines = zip(network.products, fares, network.demand(period).round(1), strict=True)
        return tag("div", table(["Product", "fare", "still expected"], lines), cls="ptc-scroll")

    def _scores(self, earned: float) -> tuple[str, Figure]:
        theirs = revenue.compare(self.network, self.policies, self.stream, progress=False)["mean"]
        beaten = [str(name) for name, score in theirs.items() if earned > score + 1e-9]
        story = (
            f"The season is over. You earned {number(earned)}, and beat "
            f"{', '.join(beaten) or 'no policy'}. "
            f"With hindsight {number(theirs['hindsight'])} was possible. One season is partly luck."
        )
        rows: Rows = [{"who": "you", "revenue": earned, "kind": "you"}]
        for name, score in theirs.items():
            rows.append({"who": str(name), "revenue": score, "kind": "policy"})
        return story, Figure(_scores(), {"rows": rows})

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        """A game has too many ways to go, so its static form shows a policy playing it."""
        policy = next(iter(self.policies.values()), "fcfs")
        steps = detailed(self.network, policy, self.stream, resolves=5)
        return Replay(self.network, steps).static_frames()


@spec
def _scores() -> Any:
    return (
        on()
        .mark_bar()
        .encode(
            alt.X("revenue:Q", title="revenue"),
            alt.Y("who:N", title=None, sort="-x"),
            colours("kind", {"you": SOLUTION, "policy": IDLE}),
            tooltip=tips(who="who", revenue="revenue#"),
        )
        .properties(title="On this very stream")
    )


def bookings(
    network: revenue.Network,
    policy: AnyPolicy,
    stream: revenue.Streams | int = 1,
    resolves: int = 5,
) -> Widget:
    """Step through one stream on a map of the network: seats, bid prices or limits, and reasons.

    Parameters
    ----------
    network, policy, stream, resolves
        As in ``revenue.trace``.

    Returns
    -------
    Widget
        To show in a notebook, or for ``ptc.save`` to write as a page.

    Raises
    ------
    InputError
        If the stream has no request, or the policy does not suit the network.

    Examples
    --------
    >>> leg = revenue.load("leg")
    >>> widget = bookings(leg, revenue.solve(leg).policy)
    """
    steps = detailed(network, policy, stream, resolves)
    source = LP_PRICES.get(policy, ANY_PRICES) if isinstance(policy, str) else ANY_PRICES
    return show(Replay(network, steps, source))


def booking_game(
    network: revenue.Network, policies: Policies = ("davn", "dlp"), seed: int = 1
) -> Widget:
    """Accept or refuse each request that fits, and be scored against the policies.

    Parameters
    ----------
    network
        With no flexible products; see ``Network.assigned_late``.
    policies
        Your rivals on the same stream, as in ``revenue.compare``.
    seed
        Of the first season.

    Returns
    -------
    Widget
        The key A accepts, and R refuses. As a saved page, it shows the first rival playing.

    Raises
    ------
    InputError
        For a flexible product, or an unknown policy.

    Examples
    --------
    >>> game = booking_game(revenue.load("leg"), ["emsr_b", "exact"], seed=7)
    """
    return show(Game(network, policies, seed))
