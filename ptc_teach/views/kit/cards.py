"""Pricing as a hand of cards, for the picture of the loop. A model may deal its own."""

import math
from typing import NamedTuple

import numpy as np

from ptc_teach.colgen.extensions import Buildable, offers, words_of
from ptc_teach.colgen.protocol import Column, Formulation, Words
from ptc_teach.colgen.step import Step
from ptc_teach.views.kit.markup import factor, fine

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


class Filling(NamedTuple):
    """A column that fills some room, as a pattern does a roll. A piece is a size and a name."""

    name: str
    room: float
    pieces: list[tuple[float, str]]


class Hand(NamedTuple):
    """``rule`` says how to read the cards, and ``sum`` how they give the reduced cost."""

    rule: str
    piles: list[Pile]
    sum: str
    filling: Filling | None = None


def spelt_out(words: Words, name: str) -> str:
    """A row's name that is only a number says what it is.

    >>> spelt_out(Words(row="width"), "37.5"), spelt_out(Words(row="width"), "shelf")
    ('width 37.5', 'shelf')
    """
    return f"{words.row} {name}" if name.replace(".", "").isdigit() else name


def row_name(words: Words, step: Step, row: int) -> str:
    return spelt_out(words, str(step.rows[row].name))


def dealt(cards: list[Card]) -> list[Pile]:
    """Cards in no order of their own, as a grid."""
    across = min(MOST_PILES, math.ceil(math.sqrt(len(cards))))
    return [Pile("", cards[k::across]) for k in range(across)]


def by_rows(formulation: Formulation, step: Step, source: str, column: Column | None) -> Hand:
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
            product = f"{fine(taken[i])} × {factor(duals[i])}"
            cards.append(
                Card(name, product, fine(taken[i] * duals[i]), taken[i], i, bool(duals[i]))
            )
        else:
            cards.append(Card(name, "dual", fine(duals[i]), 0, i, bool(duals[i])))
    piles = dealt(cards)

    which = "" if len(shown) == len(step.rows) else f" ({len(shown)} of {len(step.rows):,})"
    rule = f"A card for each {words.row}{which}. A lit one reads: amount taken × dual."
    if offers(formulation, Buildable) and (allowed := formulation.sources().get(source)):
        rule = f"Allowed: {allowed}. {rule}"
    if column is None:
        return Hand(rule, piles, "")
    at_the_duals = math.fsum(a * duals[i] for i, a in column.entries)
    cost = 0.0 if step.first_phase else column.cost
    return Hand(rule, piles, f"{words.objective} {fine(cost)} − lit cards {factor(at_the_duals)}")
