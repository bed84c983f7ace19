"""Each other model's default at a real size, beside the rules of thumb of its report."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import ptc_teach as ptc
from benchmarks import large
from benchmarks.classics import OUTSIDE
from benchmarks.common import show, target, timed
from ptc_teach import choice, revenue, tours
from ptc_teach.common.clock import Clock
from ptc_teach.tours import thesis


def _figures(folder: str, name: str) -> np.ndarray:
    return np.array((OUTSIDE / folder / f"{name}.txt").read_text(encoding="utf-8").split(), float)


def _pieces(sizes: np.ndarray, roll: float) -> ptc.CuttingStock:
    return ptc.CuttingStock(*np.unique(sizes, return_counts=True), roll)


def _timetable(flights: int) -> ptc.CrewPairing:
    """Round trips of two to four flights from the base A0, so that a roster exists."""
    random = np.random.default_rng(1)
    rows = []
    while len(rows) < flights:
        minute = int(random.integers(300, 1000))
        stops = [0, *random.permutation([1, 2, 3, 4])[: random.integers(1, 4)], 0]
        for origin, destination in itertools.pairwise(stops):
            times = minute, minute + int(random.integers(30, 60))
            clock = [f"{t // 60}:{t % 60:02}" for t in times]
            rows.append([f"F{len(rows)}", f"A{origin}", f"A{destination}", *clock])
            minute = times[1] + int(random.integers(45, 60))
    return ptc.CrewPairing(
        pd.DataFrame(rows, columns=["flight", "from", "to", "departs", "arrives"])
    )


def _instances() -> Iterator[tuple[str, Any]]:
    regions = thesis.appendix_grid()
    region = max(regions.values(), key=lambda own: (len(own.events), len(own.packages)))
    yield f"tours, {len(region.events)} events", region
    yield "tours, 100t6 with segments", tours.with_segments(ptc.load("100t6"))
    yield "tours, 100t6 with scenarios", tours.with_scenarios(ptc.load("100t6"))
    yield (
        "cutting, u1000 regenerated",
        _pieces(np.random.default_rng(1).integers(20, 101, 1000), 150),
    )
    for name in ("Falkenauer_t501_05", "HARD0"):
        _, roll, *sizes = _figures("cutting_stock", name)
        yield f"cutting, {name}", _pieces(np.array(sizes), roll)
    for name in ("c10400", "d10100", "e10100"):
        figures = _figures("gap_large", name)
        agents, jobs = figures[:2].astype(int)
        cost, weight = figures[2:-agents].reshape(2, agents, jobs)
        yield f"assignment, {name}", ptc.Assignment(cost, weight, figures[-agents:], "min")
    yield "assignment, 20 by 1,600 regenerated", large.assignment()
    for flights in (400, 4000):
        yield f"crew, {flights:,} invented flights", _timetable(flights)
    name = "rm_200_6_1.6_8.0"
    yield f"network, {name}", revenue.read_topaloglu(OUTSIDE / "network_rm" / f"{name}.txt")
    yield "network, 90 invented nights", large.nights()
    yield "choice, the railway", choice.load("railway", horizon=3000).scaled(capacity=0.5)
    yield "choice, 400 invented products", large.market()


def rules_of_thumb() -> None:
    """``ptc.solve`` with its 10 s, and the best of its report's rules. Some are simulated."""
    rows = []
    for name, instance in _instances():
        result, seconds = timed(ptc.solve, instance, progress=False)
        comparison = result.comparison(Clock(30)) if result.found else None
        row = {"instance": name, "status": result.status, "seconds": seconds}
        if comparison:
            sign = 1 if comparison.sense == "max" else -1
            rules = [other for other in comparison.alternatives if not math.isnan(other.value)]
            row["ours"] = comparison.ours.value
            if rules:
                best = max(rules, key=lambda other: sign * other.value)
                lead = 100 * sign * (comparison.ours.value / best.value - 1)
                row |= {"rule": best.name, "its value": best.value, "our lead, %": lead}
        rows.append(row)
    show(rows)
    losses = sum(row.get("our lead, %", -1) < 0 for row in rows)
    target("instances on which a rule wins", losses, most=0)
