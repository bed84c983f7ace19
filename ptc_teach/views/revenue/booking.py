"""One stream of requests: watch a policy answer them, or answer them yourself."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from ptc_teach import revenue
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.errors import InputError, at_most
from ptc_teach.revenue.policies import AnyPolicy, Policies, named
from ptc_teach.views.kit.axes import colours, tips
from ptc_teach.views.kit.board import MOST_FRAMES, NEEDS_A_KERNEL, Frame, Widget, show
from ptc_teach.views.kit.figure import BLUE, GREY, ORANGE, Figure, Rows, on, spec
from ptc_teach.views.kit.markup import (
    Html,
    button,
    number,
    play_button,
    plot,
    slider,
    step_button,
    table,
    tag,
)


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
            alt.X("seats:Q", title="seats", axis=alt.Axis(tickMinStep=1)),
            alt.Y("leg:N", title=None),
            colours("state", {"sold": BLUE, "left": GREY}),
            order=alt.Order("state:N", sort="descending"),
            tooltip=tips(leg="leg", state="state", seats="seats#"),
        )
        .properties(title="Seats")
    )


class Replay:
    """A policy's answers, request by request."""

    def __init__(self, network: revenue.Network, steps: pd.DataFrame) -> None:
        if steps.empty:
            raise InputError("This stream has no request. Try another seed, or more demand.")
        self.network = network
        self.steps = steps.to_dict("records")
        self.at = 1
        self.inputs = inputs_of(network)

    def act(self, action: str, value: str) -> None:
        wanted = self.at + int(value) if action == "move" else int(value)
        self.at = max(1, min(wanted, len(self.steps)))

    def frame(self) -> Frame:
        return self._frame(self.at, ("move", -1), ("move", 1))

    def _frame(self, at: int, back: tuple[str, int], forward: tuple[str, int]) -> Frame:
        step = self.steps[at - 1]
        last = len(self.steps)
        network = self.network
        controls = [
            button("Back", *back, enabled=at > 1, data_key="ArrowLeft"),
            step_button(*forward, at < last),
            play_button(at < last),
            slider("Request shown", "at", at, 1, last, f"request {at} of {last}"),
            button("Projector", "projector", data_key="f"),
        ]
        story = (
            f"Period {step['period'] + 1}: {step['product']}, at {number(step['fare'])}. ",
            tag("b", "Sold. " if step["accepted"] else "Refused. "),
            f"{step['reason']} Revenue so far: {number(step['revenue'])}.",
        )
        lines = []
        for name, fare, cost, limit in zip(
            network.products, network.fares, step["costs"], step["limits"], strict=True
        ):
            price = "" if limit is not None or math.isinf(cost) else number(round(cost))
            cells = [name, number(fare), price, "" if limit is None else number(limit)]
            cells.append("closed" if fare * (1 + 1e-9) < cost else "open")
            lines.append(
                [tag("span", c, cls="ptc-new") if name == step["product"] else c for c in cells]
            )
        header = ["Before this request", "fare", "bid price", "limit left", "policy"]
        side = tag("div", table(header, lines), cls="ptc-scroll")
        parts = [
            tag("div", *controls, cls="ptc-bar"),
            tag("p", *story, cls="ptc-story ptc-short", role="status"),
            tag("div", plot("seats", "Seats sold and left, by leg"), side, cls="ptc-grid"),
        ]
        return Frame(parts, {"seats": seats(network, step["left"])})

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        at_most("The number of requests", len(self.steps), MOST_FRAMES, NEEDS_A_KERNEL)
        for at in range(1, len(self.steps) + 1):
            yield {"at": at}, self._frame(at, ("at", at - 1), ("at", at + 1))


class Game:
    """The student answers each request, and is scored against the policies on the same stream."""

    def __init__(self, network: revenue.Network, policies: Policies, seed: int) -> None:
        network.specific_only("The game")
        self.network = network
        self.policies = named(policies)
        self.inputs = inputs_of(network)
        self._deal(seed)

    def _deal(self, seed: int) -> None:
        self.seed, self.stream = seed, revenue.draw(self.network, 1, seed)
        asked = zip(self.stream.period.tolist(), self.stream.requests[:, 0].tolist(), strict=True)
        self.requests = [(period, j) for period, j in asked if j >= 0]
        self.answers: list[bool] = []
        self._skip_what_cannot_fit()

    @property
    def sold(self) -> list[int]:
        return [j for (_, j), yes in zip(self.requests, self.answers, strict=False) if yes]

    @property
    def left(self) -> list[int]:
        return list((self.network.capacity - self.network.usage[self.sold].sum(axis=0)).tolist())

    @property
    def over(self) -> bool:
        return len(self.answers) == len(self.requests)

    def _skip_what_cannot_fit(self) -> None:
        while not self.over and np.any(
            self.network.usage[self.requests[len(self.answers)][1]] > self.left
        ):
            self.answers.append(False)

    def act(self, action: str, value: str) -> None:
        if action == "deal":
            self._deal(int(value))
        elif not self.over:
            self.answers.append(action == "accept")
            self._skip_what_cannot_fit()

    def frame(self) -> Frame:
        network = self.network
        earned = float(self.network.fares[self.sold].sum())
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
            tag("div", plot("seats", "Seats sold and left, by leg"), side, cls="ptc-grid"),
        ]
        return Frame(parts, figures)

    def _forecast(self, period: int) -> Html:
        network = self.network
        lines = zip(
            network.products,
            map(number, network.fares),
            network.demand(period).round(1),
            strict=True,
        )
        return tag("div", table(["Product", "fare", "still expected"], lines), cls="ptc-scroll")

    def _scores(self, earned: float) -> tuple[str, Figure]:
        theirs = revenue.compare(self.network, self.policies, self.stream, progress=False)["mean"]
        beaten = [str(name) for name, score in theirs.items() if earned > score + 1e-9]
        story = (
            f"The season is over. You earned {number(earned)}, and beat "
            f"{', '.join(beaten) or 'no policy'}. "
            f"With hindsight {number(theirs['hindsight'])} was possible. One season is partly luck."
        )
        rows: Rows = [
            {"who": str(name), "revenue": score, "kind": "policy"} for name, score in theirs.items()
        ]
        return story, Figure(
            _scores(), {"rows": [{"who": "you", "revenue": earned, "kind": "you"}, *rows]}
        )

    def static_frames(self) -> Iterator[tuple[Mapping[str, object], Frame]]:
        """A game has too many ways to go, so its static form shows a policy playing it."""
        policy = next(iter(self.policies.values()), "fcfs")
        return Replay(
            self.network, revenue.trace(self.network, policy, self.stream)
        ).static_frames()


@spec
def _scores() -> Any:
    return (
        on()
        .mark_bar()
        .encode(
            alt.X("revenue:Q", title="revenue"),
            alt.Y("who:N", title=None, sort="-x"),
            colours("kind", {"you": ORANGE, "policy": BLUE}),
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
    """Step through one stream: the seats, the limits or bid prices, and each refusal's reason."""
    replay = Replay(network, revenue.trace(network, policy, stream, resolves))
    return show(replay)


def booking_game(
    network: revenue.Network, policies: Policies = ("davn", "dlp"), seed: int = 1
) -> Widget:
    """Accept or refuse each request that fits, and be scored against the policies."""
    return show(Game(network, policies, seed))
