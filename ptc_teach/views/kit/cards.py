"""Pricing as a hand of cards, for the picture of the loop. A model may deal its own."""

import math
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen.extensions import Buildable, offers, words_of
from ptc_teach.colgen.protocol import Column, Formulation, Words
from ptc_teach.colgen.step import Step
from ptc_teach.views.kit.markup import fine

MOST_PILES = 5
MOST_CARDS = 25


class Card(NamedTuple):
    """Something that a column may hold. It reads: its name, and then ``sum`` = ``result``.

    ``picked`` is how much of it the column holds. ``place`` is its order before any sorting.
    """

    name: str
    sum: str
    result: str
    picked: float
    place: int
    has_dual: bool


class Pile(NamedTuple):
    """``more`` counts the cards at its bottom that were not worth making."""

    heading: str
    cards: list[Card]
    more: int = 0


class Hand(NamedTuple):
    """``rule`` says how to read the cards, and ``sum`` how they give the reduced cost."""

    rule: str
    piles: list[Pile]
    sum: str


def row_name(words: Words, step: Step, row: int) -> str:
    """A name that is only a number says what it is: "width 37"."""
    name = str(step.rows[row].name)
    return f"{words.row} {name}" if name.replace(".", "").isdigit() else name


def by_rows(formulation: Formulation, step: Step, column: Column | None) -> Hand:
    """For any model: a card for each row with its dual, and the reduced cost  c - sum_i a_i y_i."""
    words = words_of(formulation)
    taken = dict(column.entries) if column else {}
    duals = step.dual_values
    largest = np.argsort(-abs(duals), kind="stable")[:MOST_CARDS].tolist()
    shown = list(dict.fromkeys([*taken, *largest]))[:MOST_CARDS]
    cards = []
    for i in sorted(shown):
        name = row_name(words, step, i)
        if i in taken:
            product = f"{fine(taken[i])} × {fine(duals[i])}"
            cards.append(
                Card(name, product, fine(taken[i] * duals[i]), taken[i], i, bool(duals[i]))
            )
        else:
            cards.append(Card(name, "dual", fine(duals[i]), 0, i, bool(duals[i])))
    across = min(MOST_PILES, math.ceil(math.sqrt(len(cards))))
    piles = [Pile("", cards[k::across]) for k in range(across)]

    which = "" if len(shown) == len(step.rows) else f" ({len(shown)} of {len(step.rows):,})"
    rule = f"A card for each {words.row}{which}. A lit one reads: amount taken × dual."
    if offers(formulation, Buildable) and (needs := formulation.sources()):
        source = column.source if column and column.source in needs else next(iter(needs))
        rule = f"Allowed: {needs[source]}. {rule}"
    if column is None:
        return Hand(rule, piles, "")
    at_the_duals = math.fsum(a * duals[i] for i, a in column.entries)
    cost = 0.0 if step.first_phase else column.cost
    picked = f"({fine(at_the_duals)})" if at_the_duals < 0 else fine(at_the_duals)
    return Hand(rule, piles, f"{words.objective} {fine(cost)} − lit cards {picked}")
