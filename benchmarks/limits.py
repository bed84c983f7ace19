"""Whether time limits and Ctrl-C hold. Each try has a process of its own."""

import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

import ptc_teach as ptc
from benchmarks import large
from benchmarks.common import show, target
from ptc_teach import broadcast, choice, classics, colgen, hotel, revenue, tours

LIMIT, LONG_LIMIT, INTERRUPT_AT, GRACE = 2, 60, 3, 2


def relaxation(model: Any, time_limit: float) -> object:
    return ptc.ColumnGeneration(model).run(time_limit)


def stepped(model: Any, seconds: float = 3) -> ptc.ColumnGeneration:
    run = ptc.ColumnGeneration(model)
    run.run(seconds, progress=False)
    return run


# Each makes its input, which is not timed, and returns the call that is.
CASES: dict[str, Callable[[], Callable[..., object]]] = {
    "tours, exact: 10,000 events with discounts": lambda: partial(
        ptc.solve, large.discounted_region()
    ),
    "tours, exact: 3,000 events with segments": lambda: partial(
        ptc.solve, tours.with_segments(ptc.generate(3000))
    ),
    "tours, imp: 100,000 events": lambda: partial(ptc.solve, ptc.generate(100_000), "imp"),
    "tours, bmp: 100,000 events": lambda: partial(ptc.solve, ptc.generate(100_000), "bmp"),
    "BMP priced by a MIP: 1,500 events": lambda: partial(
        relaxation, ptc.BMP(ptc.generate(1500, 6, 20), pricing="mip")
    ),
    "tours.scenario_value: 10,000 events": lambda: partial(
        tours.scenario_value, large.uncertain_region()
    ),
    "tours.place_values: 10,000 events": lambda: partial(
        tours.place_values, ptc.solve(large.discounted_region(), time_limit=2)
    ),
    "Bookings.compare: 100 events": lambda: partial(
        tours.Bookings(ptc.solve(ptc.load("100t6"))).compare, streams=50_000
    ),
    "ptc.compare: 3,000 events": lambda: partial(
        ptc.compare, [ptc.IMP(ptc.generate(3000)), ptc.BMP(ptc.generate(3000))]
    ),
    "branch_and_price: 3,000 widths": lambda: partial(ptc.branch_and_price, large.cut_list()),
    "branch_and_price: 1,600 jobs": lambda: partial(ptc.branch_and_price, large.assignment()),
    "crew relaxation: 4,000 flights": lambda: partial(relaxation, large.timetable()),
    "integer_phase: 400 widths": lambda: partial(ptc.integer_phase, stepped(large.cut_list(400))),
    "solve_compact: 400 widths": lambda: partial(classics.solve_compact, large.cut_list(400)),
    "check_formulation: 3,000 widths": lambda: partial(ptc.check_formulation, large.cut_list()),
    "what_if: 3,000 events": lambda: partial(
        colgen.what_if,
        run := stepped(ptc.IMP(ptc.generate(3000))),
        run.rows[0].name,
        places=1,
    ),
    **{
        f"revenue.compare, {name}: 90 nights": lambda name=name: partial(
            revenue.compare, large.nights(), [name]
        )
        for name in ("dlp", "rlp", "pnlp", "dfd", "davn")
    },
    "revenue.compare: 500,000 streams": lambda: partial(
        revenue.compare, revenue.load("hub"), streams=500_000
    ),
    "revenue.upper_bound, rlp: 90 nights": lambda: partial(
        revenue.upper_bound, large.nights(), "rlp"
    ),
    "choice.solve: 400 products": lambda: partial(choice.solve, large.market()),
    "choice.nested_limits: 100 products": lambda: partial(
        choice.nested_limits, large.market(12, 100, 30)
    ),
    "choice.compare: 400 products": lambda: partial(choice.compare, large.market()),
    "hotel.solve: 6 hotels, 7 days": lambda: partial(hotel.solve, large.hotels(), 4, delta=20),
    "hotel.scenario_value: the same": lambda: partial(
        hotel.scenario_value, large.hotels(), 4, delta=20
    ),
    "broadcast.solve: 150 breaks": lambda: partial(broadcast.solve, large.order_book()),
    "ByOrder relaxation: 150 breaks": lambda: partial(
        relaxation, broadcast.ByOrder(large.order_book())
    ),
    "ByBreak relaxation: 150 breaks": lambda: partial(
        relaxation, broadcast.ByBreak(large.order_book())
    ),
    "broadcast.compare: 150 breaks": lambda: partial(
        broadcast.compare, [large.order_book(k) for k in (1, 2)], [large.order_book(3)]
    ),
}


def limits() -> None:
    """Seconds taken with time_limit=2, and from Ctrl-C at 3 s to the answer."""
    rows = []
    for name in CASES:
        seconds, answer = _in_own_process(name, "limit")
        until_answer, _ = _in_own_process(name, "interrupt")
        delay = until_answer - INTERRUPT_AT if until_answer > INTERRUPT_AT else float("nan")
        rows.append({"call": name, "seconds": seconds, "delay": delay, "answer": answer})
    show(rows)
    table = pd.DataFrame(rows)
    target("the longest time with a limit of 2 s", table["seconds"].max(), most=LIMIT + GRACE)
    target("the longest delay after an interrupt", table["delay"].max(), most=GRACE)


def _in_own_process(name: str, how: str) -> tuple[float, str]:
    command = [sys.executable, "-m", "benchmarks.limits", name, how]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode:
        return float("inf"), done.stderr.strip().rpartition("\n")[2]
    seconds, _, answer = done.stdout.strip().rpartition("\n")[2].partition(" ")
    return float(seconds), answer


def _try(name: str, how: str) -> None:
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    call = CASES[name]()
    timer = threading.Timer(INTERRUPT_AT, signal.raise_signal, [signal.SIGINT])
    started = time.perf_counter()
    if how == "interrupt":
        timer.start()
    answer = call(time_limit=LIMIT if how == "limit" else LONG_LIMIT)
    timer.cancel()
    print(time.perf_counter() - started, _in_brief(answer))


def _in_brief(answer: Any) -> str:
    if isinstance(answer, pd.DataFrame):
        counts = [name for name in ("streams", "seasons") if name in answer]
        return f"{answer[counts[0]].min():,.0f} {counts[0]}" if counts else "a table"
    return str(getattr(answer, "status", type(answer).__name__))


if __name__ == "__main__":
    _try(*sys.argv[1:])
