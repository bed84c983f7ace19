"""Draw the six standard sets again, with their segment and scenario versions."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import ptc_teach as ptc
from ptc_teach.tours import thesis, with_scenarios, with_segments
from ptc_teach.tours.generating import packages_table

FOLDER = Path(__file__).resolve().parents[1] / "datasets" / "tours"
SEED = 1


@cache
def typical_50t6() -> ptc.Instance:
    """Of 41 matched draws, the one with the median optimum. No printed result has a say."""
    draws = [matched_50t6(seed) for seed in range(1, 42)]
    return sorted(draws, key=lambda region: ptc.solve(region).revenue)[20]


def matched_50t6(seed: int) -> ptc.Instance:
    """Each type's events are drawn until their value and places have the printed totals."""
    printed, random, parts = thesis.published()["50t6"], np.random.default_rng(seed), []

    def until(total: int, size: int, *ranges: tuple[int, int]) -> list[np.ndarray]:
        while True:
            draws = [random.integers(low, high + 1, size) for low, high in ranges]
            if np.min(draws, axis=0).sum() == total:
                return draws

    for t, size in enumerate(printed["events_per_type"]):
        (value,) = until(printed["value_per_type"][t], size, (10, 50))
        capacity, demand = until(printed["available_per_type"][t], size, (40, 200), (50, 100))
        figures = {"type": f"t{t + 1}", "value": value, "capacity": capacity, "demand": demand}
        parts.append(pd.DataFrame(figures))
    events = pd.concat(parts, ignore_index=True)
    events.insert(0, "event", [f"e{e + 1}" for e in events.index])
    return ptc.Instance(events, packages_table(printed["patterns"][:5]))


def standard_set(name: str) -> ptc.Instance:
    events, types = map(int, name.split("t"))
    if name == "50t6":
        return typical_50t6()
    region = ptc.generate(events, types, seed=SEED)
    if name == "50t3":  # it shares its events with 50t6
        return region.replace(events=typical_50t6().events.assign(type=region.events["type"]))
    return region


if __name__ == "__main__":
    for name in thesis.STANDARD_SETS:
        region = standard_set(name)
        versions = {
            name: region,
            f"{name}-segments": with_segments(region),
            f"{name}-scenarios": with_scenarios(region),
            f"{name}-scenarios-b": with_scenarios(region, (0.6, 0.3, 0.1)),
        }
        for folder, version in versions.items():
            (FOLDER / folder).mkdir(parents=True, exist_ok=True)
            for title, table in version.tables.items():
                path = FOLDER / folder / f"{title}.csv"
                table.to_csv(path, index=False, float_format="%g", lineterminator="\n")
