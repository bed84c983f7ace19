"""From a click or a slider's move to the next painted frame, in a real JupyterLab."""

import contextlib
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.common import target
from scripts.gallery import IMPORTS
from tests.browser.lab import Lab, chromium, drawn, offline_page, press, replace_cell

TIMED = """async (board, move) => {
    const started = performance.now();
    await new Promise((done) => {
        const watch = new MutationObserver(() => (watch.disconnect(), done()));
        watch.observe(board, {attributeFilter: ["data-drawn"]});
        if (!move) return board.querySelector("[data-next]").click();
        const slider = board.querySelectorAll("input[type=range]")[move[0]];
        slider.value = move[1];
        slider.dispatchEvent(new Event("input", {bubbles: true}));
    });
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - started;
}"""
# Name, what to explore, the steps from which ten clicks are timed, and the target in ms.
CASES = [
    ("50t6, IMP", "ptc.load('50t6')", [1], 100),
    (
        "100 events, IMP",
        "ptc.ColumnGeneration(ptc.IMP(ptc.load('100t6')), columns_per_step=2)",
        [1, 60],
        100,
    ),
    (
        "100 events, BMP",
        "ptc.ColumnGeneration(ptc.BMP(ptc.load('100t6')), columns_per_step=2)",
        [1, 60],
        100,
    ),
    ("1,000 events, IMP", "ptc.IMP(ptc.generate(1000))", [1, 60], 300),
]
# The other pictures with steps. Each is timed from its first step, for up to ten.
PICTURES = [
    "ptc.explore('lakeland')",
    "ptc.explore('lakeland', tab='Overview')",
    "ptc.explore('joinery', tab='Pricing at work')",
    "ptc.explore('workshop', tab='Pricing at work')",
    "ptc.explore(ptc.CrewPairing(), tab='Pricing at work')",
    "ptc.explore('mnl_hub_7leg', tab='Pricing at work')",
    "views.simplex()",
    "views.dantzig_wolfe()",
    "views.lagrangian()",
    "views.bid_price_map(revenue.load('leg'))",
    "views.bookings(revenue.load('hub'), 'dlp')",
]
WIDGETS = [
    "littlewood()",
    "season(revenue.load('hub'))",
    "protection()",
    "policy_comparison(revenue.load('hub'))",
    "hotel_prices(hotel.load('seaside'))",
    "hotel_prices(hotel.load('small_instance'))",
]


@contextlib.contextmanager
def session() -> Iterator[tuple[Lab, Any]]:
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.closing(Lab(Path(scratch))) as lab,
        chromium() as browser,
    ):
        yield lab, browser


def sliders() -> None:
    """Median milliseconds over first visits to the positions of each slider."""
    with session() as (lab, browser):
        for widget in WIDGETS:
            page = offline_page(browser)
            lab.open(page, f"from ptc_teach import hotel, revenue, views\nviews.{widget}")
            board = drawn(page)
            ends = board.get_by_role("slider").evaluate_all("all => all.map(s => Number(s.max))")
            moves = [
                [k, position]
                for k, end in enumerate(ends)
                for position in range(1, end + 1, 1 + end // 8)
            ]
            target(widget, statistics.median(board.evaluate(TIMED, m) for m in moves), most=200)
            page.context.close()


def explorer() -> None:
    """Median milliseconds of ten clicks, at 1280 by 720 with no GPU."""
    with session() as (lab, browser):
        for name, subject, starts, most in CASES:
            page = offline_page(browser)
            lab.open(page, f"import ptc_teach as ptc\nptc.explore({subject})")
            board = drawn(page)
            for tab in ("The loop", "Overview", "Duals over time"):
                press(board, tab)
                press(board, "Reset")
                step = 1
                for start in starts:
                    for _ in range(start - step):
                        board.evaluate(TIMED)
                    times, step = [board.evaluate(TIMED) for _ in range(10)], start + 10
                    assert f"Step {step}." in board.get_by_role("status").text_content()
                    target(f"{name}, {tab}, from step {start}", statistics.median(times), most=most)
            page.context.close()
        page = offline_page(browser)
        lab.open(page, IMPORTS)
        for code in PICTURES:
            board = replace_cell(page, IMPORTS + code)
            press(board, "Reset")
            times = []
            while len(times) < 10 and board.locator("[data-next]").is_enabled():
                times.append(board.evaluate(TIMED))
            target(code, statistics.median(times), most=100)
