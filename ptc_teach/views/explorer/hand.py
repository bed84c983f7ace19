"""Pricing's half of the loop: its cards, those that it picks, and their reduced cost."""

from ptc_teach.colgen.pricing import gain
from ptc_teach.colgen.protocol import Column
from ptc_teach.models import registry
from ptc_teach.views.explorer.session import ShownStep, reduced_cost
from ptc_teach.views.kit.cards import Card, Filling, Hand, Pile, by_rows
from ptc_teach.views.kit.drawing import SMALLEST, Box, Drawing
from ptc_teach.views.kit.ideas import DUAL, IDLE, NEW
from ptc_teach.views.kit.lettering import ems
from ptc_teach.views.kit.markup import number
from ptc_teach.views.kit.model_views import views_of

MOST_RIVALS = 4
SIZE = 12
LINE = 13.4
GAP = 4
ROOMY = Box(0, 0, 130, 50)  # enough for most cards
MOST_ZOOM = 1.6
FILLING = 46  # the height of a filling, with its name


def draw(drawing: Drawing, box: Box, shown: ShownStep) -> None:
    column = shown.best
    hand = _dealt(shown, column)
    words = shown.words
    table = Box(box.x, box.y + 55, box.width, box.height - 115)
    if hand.filling:
        table = table._replace(height=table.height - FILLING)
    zoom = _zoom(table, hand.piles)
    with drawing.group(transform=f"translate({table.x} {table.y}) scale({zoom:.2f})"):
        _piles(drawing, Box(0, 0, table.width / zoom, table.height / zoom), hand.piles)
    if hand.filling:
        _filling(drawing, table._replace(y=table.bottom, height=FILLING), hand.filling)
    drawing.text((box.x, box.y + 14), "3. Pricing", 16, bold=True)
    task = f"seeks the best {words.column} at these prices"
    if column and (source := shown.source(column)):
        task += f": {source}"
    drawing.text((box.x + 86, box.y + 14), task, 13, room=box.width - 86)
    rule = hand.rule
    if shown.step.smoothed and shown.step.smoothed.alpha:
        rule += " It picked at smoothed duals."
    drawing.paragraph(Box(box.x, box.y + 20, box.width, 32), rule, 13)
    if column:
        _verdict(drawing, Box(box.x, box.bottom - 56, box.width, 56), shown, column, hand.sum)
    else:
        waiting = "Pricing has nothing to offer." if shown.priced else "Which cards would you pick?"
        drawing.text((box.x, box.bottom - 30), waiting, 15, bold=True)


def _dealt(shown: ShownStep, column: Column | None) -> Hand:
    formulation = shown.chart_rows.formulation
    cards = views_of(registry.model_of(formulation)).cards
    if cards is None or shown.step.first_phase:
        cards = by_rows
    return cards(formulation, shown.step, shown.winner, column)


def _filling(drawing: Drawing, box: Box, filling: Filling) -> None:
    """The picks end to end, in the room that they must share."""
    drawing.text((box.x, box.y + 14), filling.name, 13, bold=True, room=box.width)
    bar = Box(box.x, box.y + 19, box.width, box.height - 21)
    drawing.box(bar, IDLE, 0.13, edge=1, corner=0)
    scale = bar.width / (max(filling.room, sum(size for size, _ in filling.pieces)) or 1)
    x = bar.x
    for size, name in filling.pieces:
        drawing.piece(bar._replace(x=x, width=scale * size), name, NEW)
        x += scale * size


def _zoom(box: Box, piles: list[Pile]) -> float:
    """A few cards are drawn larger."""
    across = box.width / (ROOMY.width * max(1, len(piles)))
    down = (box.height - 18) / (ROOMY.height * max([1, *(len(pile.cards) for pile in piles)]))
    return max(1.0, min(MOST_ZOOM, across, down))


def _piles(drawing: Drawing, box: Box, piles: list[Pile]) -> None:
    if not piles:
        return
    width = min(170, (box.width + GAP) / len(piles)) - GAP
    cards = [card for pile in piles for card in pile.cards]
    room = width - 5
    name_lines = 2 if any(SMALLEST * ems(card.name) > room for card in cards) else 1
    sums = (f"{card.sum} = {card.result}" for card in cards)
    sum_lines = 2 if any(SMALLEST * ems(text) > room for text in sums) else 1
    height = (name_lines + sum_lines) * LINE + 5
    top = box.y + (18 if any(pile.heading for pile in piles) else 0)
    fitting = int((box.bottom - top + GAP) / (height + GAP))
    if any(len(pile.cards) > fitting for pile in piles):  # leave a line to say so
        fitting = int((box.bottom - top - 6) / (height + GAP))
    for k, pile in enumerate(piles):
        x = box.x + k * (width + GAP)
        seen = _on_top(pile.cards, fitting)
        with drawing.group():
            # In their first order, so that each card stays one element, which slides.
            for rank, card in sorted(enumerate(seen), key=lambda pair: pair[1].place):
                place = f"translate({x:.1f} {top + rank * (height + GAP):.1f})"
                with drawing.group(cls="ptc-card", transform=place):
                    _card(drawing, Box(0, 0, width, height), card, name_lines, sum_lines)
            drawing.text((x, box.y + 11), pile.heading, SIZE, bold=True, room=width)
            if unseen := len(pile.cards) + pile.more - len(seen):
                picked = _picked(pile.cards) - _picked(seen)
                more = f"{unseen:,} more, {picked:,} picked" if picked else f"and {unseen:,} more"
                drawing.text((x, top + fitting * (height + GAP) + 8), more, 11, room=width)
        for card in pile.cards:
            drawing.rows.append({"pile": pile.heading, **card._asdict()})


def _picked(cards: list[Card]) -> int:
    return sum(card.picked != 0 for card in cards)


def _on_top(cards: list[Card], most: int) -> list[Card]:
    """The cards that there is room for, in their order. Picked ones have the first claim."""
    claims = sorted(range(len(cards)), key=lambda k: not cards[k].picked)
    return [cards[k] for k in sorted(claims[:most])]


def _card(drawing: Drawing, box: Box, card: Card, name_lines: int, sum_lines: int) -> None:
    picked = card.picked != 0
    if picked:
        drawing.box(box, NEW, fill=0.35, edge=2)
    else:
        drawing.box(box, IDLE, fill=0.13)
    if card.has_dual:
        drawing.box(
            Box(1, box.height - sum_lines * LINE - 3, box.width - 2, sum_lines * LINE + 2),
            DUAL,
            0.3,
        )
    inner = box.inset(2.5, 2)
    drawing.paragraph(inner._replace(height=name_lines * LINE + 1.5), card.name, SIZE)
    lines = [f"{card.sum} = {card.result}"] if sum_lines == 1 else [card.sum, f"= {card.result}"]
    for k, line in enumerate(lines, start=name_lines + 1):
        drawing.text((inner.x, inner.y + k * LINE - 1.5), line, SIZE, room=inner.width)


def _verdict(drawing: Drawing, box: Box, shown: ShownStep, column: Column, terms: str) -> None:
    cost = number(reduced_cost(column, shown.step), signed=True)
    drawing.text(
        (box.x, box.y + 15), f"{terms} = reduced cost {cost}", 15, bold=True, room=box.width
    )
    drawing.text((box.x, box.y + 35), _meaning(shown), 13, room=box.width)
    rivals = [other for other in shown.step.candidates if other.source != column.source]
    rivals.sort(key=lambda other: -gain(other, shown.sign))
    listed = [
        f"{other.source}: {number(reduced_cost(other, shown.step), signed=True)}"
        for other in rivals[:MOST_RIVALS]
    ]
    if listed:
        text = f"Each other {shown.words.source}: {' · '.join(listed)}"
        text += " · …" if len(rivals) > MOST_RIVALS else ""
        drawing.text((box.x, box.y + 54), text, 12, room=box.width)


def _meaning(shown: ShownStep) -> str:
    step = shown.step
    column = shown.words.column
    side = "above" if shown.sign > 0 else "below"
    goal = "maximises" if shown.sign > 0 else "minimises"
    if step.chosen_by == "hand":
        return f"You added this {column}. It can improve the master only if that is {side} 0."
    if step.new_columns:
        return f"The master {goal}, and that is {side} 0: this {column} can improve it."
    if step.status == "optimal":
        return f"Even the best {column} is not {side} 0, so none can improve the master."
    return f"This {column} is not added, and the run ends as '{step.status}'."
