"""Pricing of tours as cards: each event reads  value − dual = margin."""

import math

import numpy as np

from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.tours.bmp import BMP
from ptc_teach.tours.formulation import TourFormulation
from ptc_teach.tours.rules import Offer, Rules
from ptc_teach.views.kit.cards import Card, Hand, Pile
from ptc_teach.views.kit.markup import number

MOST_TYPES = 6
MOST_CARDS = 30  # of one type, beside those that are picked
MOST_TERMS = 7


def problem(formulation: TourFormulation) -> str:
    task = "Sell packages of events, for the most revenue that the events' places allow."
    if isinstance(formulation, BMP):
        return f"{task} A column is a bunch: the packages of many tourists at once."
    return f"{task} A column is a package, and there are too many to list."


def cards(formulation: TourFormulation, step: Step, source: str, column: Column | None) -> Hand:
    """A pile for each type of event. Pricing sorts each by margin, and picks from its top."""
    rules = formulation.rules
    if not rules.offers:
        return Hand("No package type can be sold.", [], "")
    offers = (offer for offer in rules.offers if offer.name == source)
    offer = next(offers, rules.offers[0])
    visits = dict(rules.visits(column)) if column else {}
    margins = rules.margins(offer, step.dual_values)  # m_e = v_e - lambda_e
    values = rules.margins(offer, np.zeros(len(step.rows)))  # after any discount

    def card(e: int) -> Card:
        name = rules.region.event_names[e]
        count = visits.get(e, 0)
        dual = number(values[e] - margins[e])
        difference = f"{number(values[e])} − {dual}"
        name = f"{count:,} × {name}" if count > 1 else name
        return Card(name, difference, number(margins[e], signed=True), count, e, dual != "0")

    piles = []
    types = _types(rules, offer)
    for t in types:
        events = rules.usable[offer.tier][t]
        if column:
            events = events[np.argsort(-margins[events], kind="stable")]
        listed = [e for k, e in enumerate(events.tolist()) if k < MOST_CARDS or e in visits]
        heading = f"{rules.region.type_names[t]}: takes {_needs(offer, t)}"
        piles.append(Pile(heading, list(map(card, listed)), len(events) - len(listed)))

    rule = _rule(rules, offer, column)
    if len(types) < len(rules.region.type_names):
        rule += f" These are {len(types)} of {len(rules.region.type_names)} types."
    if column is None:
        return Hand(rule, piles, "")
    by_type = sorted(visits, key=lambda e: (rules.region.type_of[e], -margins[e]))
    terms = [visits[e] * float(margins[e]) for e in by_type]
    return Hand(rule, piles, _sum(terms, column, step))


def _types(rules: Rules, offer: Offer) -> list[int]:
    """The types of event that there is room for. The package's own have the first claim."""
    claims = dict.fromkeys([*(t for t, _, _ in offer.pattern), *range(len(rules.usable[0]))])
    return sorted(list(claims)[:MOST_TYPES])


def _needs(offer: Offer, kind: int) -> str:
    for t, least, most in offer.pattern:
        if t == kind:
            return str(least) if least == most else f"{least}–{most}"
    return "0"


def _rule(rules: Rules, offer: Offer, column: Column | None) -> str:
    rule = "Each card is an event: value − dual = margin."
    if rules.tiers or offer.factor != 1:
        rule += " Values are net of discounts and chances."
    if column is None:
        return f"{rule} Pricing will try each package type. Try {offer.name} yourself."
    if offer.segment is not None:
        return "{} It picks the best that together cost {:g} to {:g}.".format(rule, *offer.band)
    if column.data > 1:
        return f"{rule} The {column.data:,} tourists fill the top of each pile first."
    return f"{rule} Pricing sorts each pile and takes its top."


def _sum(terms: list[float], column: Column, step: Step) -> str:
    """The margins of the picks, and whatever else the reduced cost holds."""
    total = math.fsum(terms)
    if len(terms) > MOST_TERMS or column.data > 1:
        text = f"the margins of all visits, {number(total)}"
    else:
        text = " + ".join(map(number, terms)).replace("+ −", "− ") or "0"
    rest = (column.priced(step.dual_values.tolist()).reduced_cost or 0.0) - total
    if abs(rest) > 1e-9 * (abs(column.cost) + abs(total)):
        text += f" {'−' if rest < 0 else '+'} {number(abs(rest))} for the other rules"
    return text
