"""Pricing of an offer set: it grows by a product at a time, and each diverts some demand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ptc_teach.choice import CDLP, Market
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.common.arrays import Floats
from ptc_teach.views.kit.drawing import STAGED_HEIGHT, Box, Drawing
from ptc_teach.views.kit.ideas import DUAL, IDLE, INK, NEW, REJECTED, SOLUTION
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.model_views import priced_at
from ptc_teach.views.kit.plane import Plane, key

SALES = Box(290, 132, 255, 190)
VALUES = Box(680, 132, 170, 190)
GAINS = 608
MOST_PRODUCTS = 60
MOST_ROWS = 12
SETTING = (
    "An offer is the set of tickets on sale. The master decides for how many periods to show each, "
    "and pricing builds a new one, best addition first.",
    "A forecast gives each customer's chance of buying each ticket. It falls when another ticket "
    "that suits the same customer goes on sale.",
)
KEY = 106
HEADINGS = 127


class _Stage(NamedTuple):
    """The products that are added, and then the offer's sales d(S) and its value f(S)."""

    added: list[int]
    sales: Floats
    value: float
    is_kept: bool


def offer_at_work(model: CDLP, step: Step, column: Column) -> Drawing | str:
    """The offer that pricing found, in greedy order; last, the best product that it left out."""
    market = model.market
    if len(market.fares) > MOST_PRODUCTS:
        return f"This picture has room for {MOST_PRODUCTS} products."
    duals = priced_at(step)
    net = market.net_fares(duals)
    stages = _stages(market, net, column.data)
    diverted = [_losses(stages, k).sum() for k in range(len(stages))]
    title = (
        "Pricing an offer set: customers choose, so a new ticket wins sales but also diverts some"
    )
    drawing = Drawing(title, STAGED_HEIGHT + 14, len(stages), opening=int(np.argmax(diverted)))
    most = max(stage.sales[row.added].sum() for stage in stages for row in stages)
    plane = Plane(SALES, (0, 1.6 * most or 1), (max(5, len(stages)), 0))
    plane.x_axis(drawing, "expected sales in one period")
    meanings = [
        ("area", SOLUTION, "sales that stay"),
        ("area", NEW, "sales of the added ticket"),
        ("outline", REJECTED, "diverted to it"),
        ("outline", IDLE, "diverted before"),
    ]
    key(drawing, (4, KEY), meanings)
    for line, words in enumerate(SETTING):
        drawing.text((2, 32 + 16 * line), words, 13, room=856)
    drawing.text((4, HEADINGS), "the offer, as it grows", 12, bold=True)
    drawing.text((SALES.x - 8, HEADINGS), "fare − its seats' duals", 12, anchor="end", bold=True)
    drawing.text((GAINS, HEADINGS), "gain at its turn", 12, anchor="end", bold=True)
    for k, stage in enumerate(stages):
        with drawing.during(k):
            y = plane.y(k + 0.5) + 4
            _name(drawing, y, k, stage, market, net)
            gain = stage.value - (stages[k - 1].value if k else 0.0)
            drawing.text(
                (GAINS, y), number(gain, signed=True), 12, anchor="end", bold=True, room=58
            )
        with drawing.during(k, k):
            _sales(drawing, plane, stages, k)
            drawing.caption(_caption(stages, k, market, net, float(duals[-1])), top=55)
        row = {"added": _called(stage, market), "kept": stage.is_kept, "value": stage.value}
        drawing.rows.append(row | {"diverted": float(diverted[k])})
    _values(drawing, stages, float(duals[-1]))
    return drawing


def _stages(market: Market, net: Floats, chosen: Sequence[int]) -> list[_Stage]:
    singles = np.eye(len(net), dtype=bool)
    offer = np.zeros(len(net), bool)
    stages: list[_Stage] = []
    while not offer.all() and all(stage.is_kept for stage in stages):
        missing = [j for j in chosen if not offer[j]]
        options = missing or np.flatnonzero(~offer).tolist()
        sales = market.demand.sales(offer | singles[options])  # d(S + {j}), for each option j
        best = int((sales @ net).argmax())
        offer[options[best]] = True
        stages.append(_Stage([options[best]], sales[best], float(sales[best] @ net), bool(missing)))
    together = len(stages) - MOST_ROWS + 1  # a long list opens with several products at once
    if together > 1:
        first = [stage.added[0] for stage in stages[:together]]
        stages[:together] = [stages[together - 1]._replace(added=first)]
    return stages


def _losses(stages: Sequence[_Stage], k: int) -> Floats:
    """By product: the sales that it loses to the addition of stage k."""
    return (stages[max(0, k - 1)].sales - stages[k].sales).clip(0)


def _called(stage: _Stage, market: Market) -> str:
    count = len(stage.added)
    return market.products[stage.added[0]] if count == 1 else f"the first {count} tickets"


def _name(drawing: Drawing, y: float, k: int, stage: _Stage, market: Market, net: Floats) -> None:
    name = f"{k + 1}. {_called(stage, market)}"
    drawing.text((4, y), name if stage.is_kept else f"{name}?", 13, room=140)
    if len(stage.added) == 1:
        (j,) = stage.added
        working = (
            f"{number(market.fares[j])} − {number(market.fares[j] - net[j])} = {number(net[j])}"
        )
        drawing.text((SALES.x - 8, y), working, 12, anchor="end", room=135)


def _sales(drawing: Drawing, plane: Plane, stages: Sequence[_Stage], k: int) -> None:
    losses = _losses(stages, k)
    sales = stages[k].sales
    height = min(22, 0.75 * (plane.y(1) - plane.y(0)))

    def bar(line: int, start: float, end: float) -> Box:
        top = plane.y(line + 0.5) - height / 2
        return Box(plane.x(start), top, plane.x(end) - plane.x(start), height)

    for line, row in enumerate(stages[: k + 1]):
        sold = float(sales[row.added].sum())
        lost = float(losses[row.added].sum())
        text = number(sold)
        drawing.box(bar(line, 0, sold), NEW if line == k else SOLUTION, 0.55, corner=0)
        if lost > 1e-9:
            gone = bar(line, sold, sold + lost)
            drawing.box(gone, REJECTED, 0, edge=1.5, corner=0)
            target = (plane.x(min(sold + lost / 2, losses.sum() / 2)), bar(k, 0, 0).y)
            drawing.arrow(gone.centre, target, REJECTED, 1.5)
            text += f" (−{number(lost)})"
        at_its_turn = float(row.sales[row.added].sum())
        if at_its_turn > sold + lost + 1e-9:
            drawing.box(bar(line, sold + lost, at_its_turn), IDLE, 0, edge=1, corner=0)
        end = max(at_its_turn, sold + lost)
        drawing.text((plane.x(end) + 5, plane.y(line + 0.5) + 4), text, 12)
    if losses.any():
        taken = min(losses.sum(), sales[stages[k].added].sum())
        drawing.box(bar(k, 0, taken), REJECTED, 0, edge=1.5, corner=0)


def _caption(stages: Sequence[_Stage], k: int, market: Market, net: Floats, price: float) -> str:
    stage = stages[k]
    before = stages[k - 1].value if k else 0.0
    own = float(stage.sales[stage.added] @ net[stage.added])
    verb = "Add" if stage.is_kept else "The best ticket left out is"
    sold = number(stage.sales[stage.added].sum())
    text = f"{verb} {_called(stage, market)}: its sales of {sold} earn {number(own)} after duals"
    cost = before + own - stage.value
    if abs(cost) > 1e-9 * abs(own):
        text += f", and the sales that it diverts had earned {number(cost)}"
    elif k and not _losses(stages, k).any():
        text += ", and it diverts none"
    change = "goes" if stage.is_kept else "would go"
    text += f". The offer's value {change} from {number(before)} to {number(stage.value)}."
    if not stage.is_kept:
        better = stage.value > before + 1e-9 * abs(before)
        text += (
            " This pricing passed it over." if better else " That is no gain, so it is not offered."
        )
    if k == len(stages) - 1:
        value = stage.value if stage.is_kept else before
        text += (
            f" Less the dual of a period, the reduced cost is {number(value)} − {number(price)} = "
            f"{number(value - price, signed=True)}."
        )
    return text


def _values(drawing: Drawing, stages: Sequence[_Stage], price: float) -> None:
    """f(S) after each addition, against sigma, the dual of a period."""
    values = [0.0, price, *(stage.value for stage in stages)]
    high = 1.1 * max(values) or 1
    plane = Plane(VALUES, (0.4, len(stages) + 0.6), (min(values), high))
    plane.axes(drawing, "additions", "the offer's value a period", whole=True)
    key(drawing, (VALUES.x - 50, KEY), [("dashes", DUAL, "to beat: the master's dual of a period")])
    drawing.line([(VALUES.x, plane.y(price)), (VALUES.right, plane.y(price))], DUAL, 2, dashed=True)
    for k, stage in enumerate(stages):
        here = plane.at(k + 1, stage.value)
        with drawing.during(k), drawing.group(tip=number(stage.value)):
            if k:
                earlier = plane.at(k, stages[k - 1].value)
                drawing.line([earlier, here], IDLE, dashed=not stage.is_kept)
            if stage.is_kept:
                drawing.dot(here, SOLUTION, 4)
            else:
                drawing.cross(here, REJECTED)
        with drawing.during(k, k):
            drawing.dot(here, INK, 8, hollow=True)
