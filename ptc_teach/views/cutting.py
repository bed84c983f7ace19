"""Cutting stock: patterns as cut rolls, and a plan as a cutting diagram."""

from collections.abc import Sequence

from ptc_teach.classics.cutting.cut_list import CutList
from ptc_teach.classics.cutting.formulation import CuttingStock
from ptc_teach.classics.cutting.layouts import Layout, offcut
from ptc_teach.classics.cutting.mixed_stock import MixedStock
from ptc_teach.classics.cutting.plan import CuttingPlan
from ptc_teach.classics.naming import measured, with_unit
from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.contract.reports import counted
from ptc_teach.views.kit.cards import Filling, Hand, by_rows
from ptc_teach.views.kit.column_lines import STATES, Line, lines_of
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.figure import Figure
from ptc_teach.views.kit.ideas import PALE_IDLE, PALE_SOLUTION
from ptc_teach.views.kit.knapsack_table import Item, Knapsack, knapsack_table
from ptc_teach.views.kit.lanes import MOST_LANES, Block, lanes
from ptc_teach.views.kit.markup import fine
from ptc_teach.views.kit.model_views import ModelViews, Tab, priced_at
from ptc_teach.views.kit.strips import Strip, strips

MOST_PIECES = 60  # on one roll. More are too fine to draw one by one


def rolls(model: CuttingStock | MixedStock, lines: Sequence[Line], note: str = "") -> Figure:
    """Each pattern as a roll with its cuts."""
    shown = []
    for column, label, state in lines:
        layout = model.layout(column)
        pieces = [(size, text, state) for size, text in _pieces(model, layout)]
        waste = model.stocks[layout.stock].length - sum(size for size, _, _ in pieces)
        shown.append(Strip.end_to_end(label, [*pieces, (waste, "", "waste")]))
    meanings = STATES | {"waste": PALE_IDLE}
    return strips(shown, "Patterns as cut rolls", "width", (0, model.roll), meanings, note)


def _pieces(model: CutList, layout: Layout) -> list[tuple[float, str]]:
    """The size and the text of each batch."""
    pieces = []
    for i, count in _batches(model, layout):
        width = model.widths[i]
        pieces.append((count * width, f"{count} × {width:g}" if count > 1 else f"{width:g}"))
    return pieces


def _batches(model: CutList, layout: Layout) -> list[tuple[int, int]]:
    """The pieces to draw, widest first: one by one, or all of a width as one block."""
    pieces = sorted(layout.pieces.items(), key=lambda piece: -model.widths[piece[0]])
    if sum(layout.pieces.values()) > MOST_PIECES:
        return pieces
    return [(i, 1) for i, count in pieces for _ in range(count)]


def diagram(plan: CuttingPlan) -> Figure:
    """Each layout as a length of stock, with its pieces' names and its offcut."""
    model = plan.model
    drawn = {}
    for place, layout in enumerate(plan.layouts[:MOST_LANES], start=1):
        blocks = []
        start = 0.0
        for i, count in _batches(model, layout):
            name = plan.piece_names[i] if count == 1 else f"{count:,} × {plan.piece_names[i]}"
            length = measured(model.widths[i]) if model.labels else ""
            end = start + count * (model.widths[i] + model.kerf)
            blocks.append(Block(start, end - model.kerf, name, length, "piece"))
            start = end
        stock = model.stocks[layout.stock]
        if left := offcut(layout, model):
            blocks.append(Block(start, stock.length, "", measured(left), "offcut"))
        drawn[f"layout {place}, {counted(layout.rolls, 'time', 'times')}"] = blocks
    axis = with_unit("length", model.unit)
    meanings = {"piece": PALE_SOLUTION, "offcut": PALE_IDLE}
    return lanes(drawn, len(plan.layouts), "Cutting diagram", axis, meanings)


def problem(_: CuttingStock | MixedStock) -> str:
    return (
        "Cut the ordered pieces from as little stock as can be. A column is a pattern, one way to "
        "cut a roll, and there are too many to list."
    )


def cards(model: CuttingStock | MixedStock, step: Step, source: str, column: Column | None) -> Hand:
    """A card for each width, over the roll that the picks are cut from."""
    hand = by_rows(model, step, source, column)
    if column is None:
        return hand._replace(filling=Filling("An uncut roll", model.roll, []))
    layout = model.layout(column)
    length = model.stocks[layout.stock].length
    name = f"The pattern, cut from a roll of {measured(length, model.unit)}"
    return hand._replace(filling=Filling(name, length, _pieces(model, layout)))


def knapsack_at_work(model: CuttingStock | MixedStock, step: Step, column: Column) -> Drawing | str:
    """The knapsack of the stock that this pattern is cut from."""
    if model.decisions:
        return "Branching makes a piece's worth depend on its place, which this table cannot show."
    duals = priced_at(step).tolist()
    layout = model.layout(column)
    taken = layout.pieces
    items = [
        Item(f"width {model.names[i]}", model.steps[i], duals[i], model.most(i), taken.get(i, 0))
        for i in reversed(model.widest_first)
    ]
    size = (model.widths[0] + model.kerf) / model.steps[0]
    room = with_unit("room on the roll", model.unit)
    if model.kerf:
        room += ", with one cut for each piece"
    worth = sum(item.gain * item.taken for item in items)
    reduced_cost = column.priced(duals).reduced_cost or 0.0
    ending = (
        f"This pattern's pieces are worth {fine(worth)} at the duals and its roll costs "
        f"{fine(reduced_cost + worth)}: a reduced cost of {fine(reduced_cost, signed=True)}."
    )
    knapsack = Knapsack(items, model.capacities[layout.stock], size, room)
    return knapsack_table(knapsack, "Pricing as a knapsack: a piece is worth its dual", ending)


VIEWS = ModelViews(
    tab=Tab("Rolls", lambda model, step: rolls(model, *lines_of(step))),
    pictures=lambda plan, _: {"layouts": diagram(plan)} if plan.layouts else {},
    problem=problem,
    cards=cards,
    at_work=knapsack_at_work,
)
