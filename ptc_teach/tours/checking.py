"""The rules that a column made by hand must keep, each with its message."""

from collections import Counter

from ptc_teach.colgen.protocol import Column
from ptc_teach.common.arrays import Ints
from ptc_teach.common.errors import InputError
from ptc_teach.tours.rules import Offer, Rules


def check_visits(rules: Rules, offer: Offer, column: Column, caps: Ints, noun: str) -> None:
    """Raise ``InputError`` unless the visits fit the caps, the offer's pattern and its band."""
    region = rules.region
    visits = rules.visits(column)
    tourists = column.data
    if not isinstance(tourists, int) or tourists < 1:
        raise InputError("A column is for one tourist or more. Make it with .column(...).")
    if not visits:
        raise InputError("A package is never empty. Pick an event.")
    counts = Counter[int]()
    for e, y in visits:
        name = region.event_names[e]
        if not 0 < y <= tourists:
            raise InputError(f"Nobody visits an event twice: {name} has {y} for {tourists}.")
        if y > caps[e]:
            raise InputError(f"{name} can take {caps[e]} visits from one {noun}.")
        counts[int(region.type_of[e])] += y
    for t, kind in enumerate(region.type_names):
        least, most = (int(n[offer.package, t]) * tourists for n in (region.least, region.most))
        if not least <= counts[t] <= most:
            crowd = f" for {tourists} tourists" if tourists > 1 else ""
            raise InputError(
                f"'{offer.name}' takes {span(least, most)} of the type {kind}{crowd}, "
                f"and this has {counts[t]}."
            )
    price = rules.price(offer, [e for e, _ in visits])
    if not offer.in_band(price):
        low, high = offer.band
        raise InputError(f"This segment pays {low:g} to {high:g}, and the price is {price:g}.")


def span(least: int, most: int) -> str:
    return str(least) if least == most else f"{least} to {most}"
