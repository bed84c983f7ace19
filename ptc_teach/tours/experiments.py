"""The tables of Novaes (2014), for any region, with the true optimum beside them."""

import warnings
from collections.abc import Iterable
from typing import Any

import pandas as pd
from tqdm import tqdm

from ptc_teach.common.clock import QUIET_SECONDS, Clock
from ptc_teach.tours.instance import Instance
from ptc_teach.tours.plan import Plan
from ptc_teach.tours.solving import solve


def thesis_table(
    regions: Instance | Iterable[Instance],
    methods: Iterable[str] = ("imp", "bmp"),
    *,
    time_limit: float = 10,
    **options: Any,
) -> pd.DataFrame:
    """One row for each region and heuristic. ``options`` and ``time_limit`` go to each ``solve``.

    Returns
    -------
    DataFrame
        ``oacv``; ``lrmp``, the relaxation, and ``lrmp_gap``, its distance from the OACV; ``hrmp``,
        the integer phase, and ``hrmp_gap``, its distance from the relaxation. That gap is the sum
        of ``weak_bound`` and ``heuristic_loss``, which ``optimum`` separates if it is ``proven``.
        Then the columns ``generated``, ``basic`` and ``used``, and for homogeneity the
        ``package_types`` sold and the ``largest_share`` of tourists on one of them.
        After Ctrl-C it holds the rows that were finished.
    """
    listed = [regions] if isinstance(regions, Instance) else list(regions)
    rows = []
    methods = list(methods)
    clock = Clock()

    def plan(region: Instance, method: str) -> Plan:
        limit = clock.part(most=Clock(time_limit).limit)
        return solve(region, method, time_limit=limit, progress=False, **options)

    with clock.within_limit():
        for region in tqdm(listed, "Regions", delay=QUIET_SECONDS, leave=False):
            best, *plans = (plan(region, method) for method in clock.timed(["exact", *methods]))
            clock.check()
            rows += [_row(heuristic, best) for heuristic in plans]
    finished = len(rows) // max(1, len(methods))
    if finished < len(listed) and clock.interrupted:
        warnings.warn(f"Only {finished} of {len(listed)} regions finished.", stacklevel=2)
    return pd.DataFrame(rows)


def _row(plan: Plan, best: Plan) -> dict[str, object]:
    assert plan.run is not None
    last = plan.run.steps[-1]
    oacv = plan.rules.ceiling
    lrmp = float("nan") if plan.lp_value is None else plan.lp_value
    optimum = max(best.revenue, plan.revenue)
    tourists = plan.packages.groupby("package")["quantity"].sum()

    def share(amount: float, of: float) -> float:
        if not of:
            return 0.0
        return round(amount / of, 12) + 0.0  # adding 0 turns -0.0 into 0.0

    return {
        "region": plan.region.name,
        "method": plan.method,
        "oacv": oacv,
        "lrmp": lrmp,
        "lrmp_gap": share(oacv - lrmp, oacv),
        "hrmp": plan.revenue,
        "hrmp_gap": share(lrmp - plan.revenue, lrmp),
        "optimum": optimum,
        "proven": "optimal" in (best.status, plan.status),
        "weak_bound": share(lrmp - optimum, lrmp),
        "heuristic_loss": share(optimum - plan.revenue, lrmp),
        "generated": len(plan.run.columns),
        "basic": len(last.in_use),
        "used": plan.columns_used,
        "package_types": len(tourists),
        "largest_share": share(tourists.max(), plan.tourists),
    }


def bottlenecks(region: Instance) -> pd.DataFrame:
    """For each event type: its ``events``, their ``places`` C_t and their ``value`` V_t.

    The thesis picks the types with low C_t and V_t by eye. Here a ``bottleneck`` has both below
    the mean, which picks the same three on its example.
    """
    table = (
        region.events.assign(places=region.available)
        .groupby("type", sort=False, as_index=False)
        .agg(events=("event", "size"), places=("places", "sum"), value=("value", "sum"))
    )
    figures = table[["places", "value"]]
    return table.assign(bottleneck=(figures < figures.mean()).all(axis=1))


def pattern_indicators(plan: Plan) -> pd.DataFrame:
    """For each package type: ``beta``, the events of bottleneck types that it needs; ``rho``,
    their standard deviation over those types; and the ``tourists`` that the plan gives it.
    """
    region = plan.region
    needs = region.least[:, bottlenecks(region)["bottleneck"].to_numpy()]
    sold = plan.packages.groupby("package")["quantity"].sum()
    return pd.DataFrame(
        {
            "package": region.package_names,
            "beta": needs.sum(axis=1),
            "rho": needs.std(axis=1) if needs.size else 0.0,
            "tourists": [int(sold.get(name, 0)) for name in region.package_names],
        }
    )
