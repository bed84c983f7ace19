"""The instances and printed figures of Novaes (2014). Its own draws were never published."""

from typing import Any

from ptc_teach.common import bundled
from ptc_teach.tours.generating import generate, packages_table
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.loading import load

STANDARD_SETS = ("25t3", "25t6", "50t3", "50t6", "100t3", "100t6")


def published() -> dict[str, Any]:
    """The figures that the thesis prints, each group with the tables that it comes from."""
    return bundled.published("novaes-2014")


def with_patterns(count: int) -> Instance:
    """The thesis's VP3 to VP9: ``50t6`` with the first so many of its nine package types."""
    patterns = published()["50t6"]["patterns"][:count]
    return load("50t6").replace(f"VP{count}", packages=packages_table(patterns))


def appendix_grid(variations: int = 10) -> dict[str, Instance]:
    """Appendix III, regenerated: 25 to 100 events, 3 to 10 types, ten draws of the patterns.

    As in the thesis, the regions of one size share their values, demands and capacities.
    """
    regions = {}
    for events in (25, 50, 75, 100):
        shared = generate(events, seed=1).events
        for types in range(3, 11):
            for variation in range(variations):
                drawn = generate(events, types, seed=variation + 1)
                name = f"{events}t{types}-{'ABCDEFGHIJ'[variation]}"
                regions[name] = drawn.replace(name, events=shared.assign(type=drawn.events["type"]))
    return regions
