"""Hotel pricing and TV spots."""

import ptc_teach as ptc
from benchmarks.common import show, target, timed
from ptc_teach import broadcast, hotel
from ptc_teach.broadcast.testbed import heuristics_table
from ptc_teach.common import bundled

PRINTED = bundled.published("montecinos-2014")


def hotels() -> None:
    """The thesis's small instance: proofs in the mode "leader", and heuristics in "follower"."""
    market = hotel.load("small_instance")
    for model in (4, 5):
        known, options = (
            PRINTED[f"model{model}"],
            {"delta": PRINTED[f"model{model}"]["delta"], "progress": False},
        )
        worth, seconds = timed(
            hotel.scenario_value, market, model, capacity_mode="leader", time_limit=900, **options
        )
        worth = worth.assign(printed=worth["measure"].map(known["printed"])).set_index("measure")
        print(f"Model {model}, {seconds:.0f} s in all")
        show(worth.reset_index())
        for name in ("RP", "WS"):
            assert worth["proven"][name]
            target(
                f"{name} from the printed, %",
                100 * abs(worth["value"][name] / worth["printed"][name] - 1),
                most=0.03,
            )
        rows = []
        for method in (
            "naive",
            "polished",
            "multipath",
            "restricted",
            "mip",
            "sos1",
            "plain-mip-h+",
            "mip-h+",
        ):
            plan, seconds = timed(
                hotel.solve, market, model, method=method, time_limit=10, **options
            )
            rows.append(
                {"method": method, "revenue": plan.revenue, "bound": plan.bound, "seconds": seconds}
            )
        show(rows)


def spots() -> None:
    """Seconds on the stored books, and the heuristics on 150 fresh instances with 10 breaks."""
    rows = []
    for name in bundled.examples("broadcast"):
        book, row = broadcast.load(name), dict[str, object](book=name)
        for form in (broadcast.ByOrder, broadcast.ByBreak):
            last, row[form.__name__] = timed(ptc.ColumnGeneration(form(book)).run, progress=False)
            row[f"{form.__name__} rounds"] = last.number
        rows.append(row | {"mip": timed(broadcast.solve, book, progress=False)[1]})
    show(rows)
    show(heuristics_table(150).reset_index())
