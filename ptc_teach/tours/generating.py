"""Random regions, and segments and scenarios for any region, by the recipes of Novaes (2014)."""

import math

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Floats, Ints, snapped
from ptc_teach.common.errors import InputError, at_most, whole
from ptc_teach.common.labels import aligned, in_one_order, labels_of
from ptc_teach.tours.instance import Instance

MOST_EVENTS = 1_000_000
MOST_TYPES = 1000
MOST_PACKAGE_TYPES = 10_000
MOST_COUNTS = 1_000_000


def generate(
    events: int = 50, event_types: int = 6, package_types: int = 5, seed: int = 1
) -> Instance:
    """A random region: values 10 to 50, demands 50 to 100 and capacities 40 to 200, all uniform.

    With up to three event types a package has 3 or 4 events, at most 3 of a type. With more it has
    as many events as there are types, at most 2 of a type. The same ``events`` and ``seed`` give
    the same values, demands and capacities, whatever the other arguments.

    Parameters
    ----------
    events, event_types, package_types
        How many of each. Every event type has an event, and every package type can be filled.
    seed
        The same arguments give the same region.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        For a count that is not whole or is too large, or for fewer events than event types.

    Examples
    --------
    >>> generate(events=30, event_types=3, seed=7)
    30t3 (random, seed 7): 30 events of 3 types, 5 package types
    """
    events = whole("events", events, most=MOST_EVENTS)
    event_types = whole("event_types", event_types, most=MOST_TYPES)
    package_types = whole("package_types", package_types, most=MOST_PACKAGE_TYPES)
    at_most("event_types times package_types", event_types * package_types, MOST_COUNTS)
    seed = whole("seed", seed, least=0)
    if events < event_types:
        raise InputError(f"{events} events cannot have {event_types} types. Ask for more events.")
    figures = np.random.default_rng([seed, 0])
    layout = np.random.default_rng([seed, 1])
    types = layout.integers(event_types, size=events)
    types[layout.permutation(events)[:event_types]] = range(event_types)  # no type is empty
    table = pd.DataFrame(
        {
            "event": [f"e{e + 1}" for e in range(events)],
            "type": [f"t{t + 1}" for t in np.sort(types)],
            "value": figures.integers(10, 51, events),
            "capacity": figures.integers(40, 201, events),
            "demand": figures.integers(50, 101, events),
        }
    )
    patterns = _patterns(layout, np.bincount(types), package_types)
    name = f"{events}t{event_types} (random, seed {seed})"
    return Instance(table, packages_table(patterns), name=name)


def packages_table(patterns: list[list[int]]) -> pd.DataFrame:
    """Package types p1, p2, ... over event types t1, t2, ..."""
    table = pd.DataFrame(patterns, columns=[f"t{t + 1}" for t in range(len(patterns[0]))])
    table.insert(0, "package", [f"p{p + 1}" for p in range(len(patterns))])
    return table


def _patterns(random: np.random.Generator, sizes: Ints, count: int) -> list[list[int]]:
    """Patterns that can be filled, and that differ as long as new ones turn up."""
    if len(sizes) <= 3:
        most = np.minimum(sizes, 3)
        lengths = [3, 4]
    else:
        most = np.minimum(sizes, 2)
        lengths = [len(sizes)]
    totals = {min(length, int(most.sum())) for length in lengths}
    patterns: list[list[int]] = []
    known = set[tuple[int, ...]]()
    repeats = 0
    while len(patterns) < count:
        pattern = random.integers(most + 1).tolist()
        if len(sizes) > 12:  # a lucky draw would take too long: deal the visits out instead
            slots = random.permutation(np.repeat(np.arange(len(sizes)), most))[: len(sizes)]
            pattern = np.bincount(slots, minlength=len(sizes)).tolist()
        if sum(pattern) in totals:
            repeats = repeats + 1 if tuple(pattern) in known else 0
            if repeats == 0 or repeats > 50:
                patterns.append(pattern)
                known.add(tuple(pattern))
    return patterns


def with_segments(region: Instance) -> Instance:
    """The region with three segments that share the tourists 50 : 30 : 20.

    They pay up to 40, 60 and 85 % of the dearest package's price, but at least the cheapest one's.
    """
    values = [np.sort(region.values[region.type_of == t]) for t in range(len(region.type_names))]
    falling = [of_type[::-1] for of_type in values]
    dearest = max(_price_of_the_first(falling, pattern) for pattern in region.most)
    cheapest = min(_price_of_the_first(values, pattern) for pattern in region.least)
    tops = [math.floor(snapped(percent * dearest / 100)) for percent in (40, 60, 85)]
    # All demand for events, spread over packages of the mean size.
    tourists = region.events["demand"].sum() / region.most.sum(axis=1).mean()
    segments = {
        "segment": ["low", "medium", "high"],
        "max_price": [max(cheapest, top) for top in tops],
        "demand": [round(share * tourists) for share in (0.5, 0.3, 0.2)],
    }
    return region.replace(f"{region.name}-segments", segments=pd.DataFrame(segments))


def _price_of_the_first(values: list[Floats], pattern: Ints) -> float:
    """The sum of the first u_pt values of each type."""
    return float(sum(of_type[:count].sum() for of_type, count in zip(values, pattern, strict=True)))


def with_scenarios(
    region: Instance,
    probabilities: tuple[float, float, float] = (0.1, 0.3, 0.6),
    factors: tuple[float, float, float] = (0.75, 1.0, 1.6),
) -> Instance:
    """The region with low, medium and high demand. The defaults are the thesis's version A.

    Parameters
    ----------
    region
        Any scenarios that it has are replaced.
    probabilities
        Of low, medium and high demand: in that order, or by those names. They add up to 1.
    factors
        What each scenario multiplies every event's demand by.

    Returns
    -------
    Instance
        A copy with a table ``scenarios``.

    Raises
    ------
    InputError
        Unless there are three of each, and the probabilities add up to 1.

    Examples
    --------
    >>> from ptc_teach import tours
    >>> region = with_scenarios(tours.load("lakeland"), factors=(0.5, 1, 1.5))
    >>> sorted(set(tours.solve(region).packages["scenario"]))
    ['high', 'low', 'medium']
    """
    names = ["low", "medium", "high"]
    scenarios: dict[str, object] = {"scenario": names}
    given = in_one_order(probabilities=probabilities, factors=factors)
    for column, figures in zip(["probability", "demand_factor"], given, strict=True):
        by_name = set(labels_of(figures) or ()) == set(names)
        if np.shape(figures) != (3,):
            raise InputError(f"Give a {column} for each of low, medium and high demand.")
        scenarios[column] = list(aligned(column, figures, names) if by_name else figures)
    return region.replace(f"{region.name}-scenarios", scenarios=pd.DataFrame(scenarios))
