"""From a click on Step to the next painted frame, in a real JupyterLab."""

import contextlib
import statistics
import tempfile
from pathlib import Path

from benchmarks.common import target
from tests.browser.lab import Lab, chromium, drawn, offline_page, press

CLICK = """async (board) => {
    const started = performance.now();
    await new Promise((done) => {
        const watch = new MutationObserver(() => (watch.disconnect(), done()));
        watch.observe(board, {attributeFilter: ["data-drawn"]});
        board.querySelector("[data-next]").click();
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


def explorer() -> None:
    """Median milliseconds of ten clicks, at 1280 by 720 with no GPU."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.closing(Lab(Path(scratch))) as lab,
        chromium() as browser,
    ):
        for name, subject, starts, most in CASES:
            page = offline_page(browser)
            lab.open(page, f"import ptc_teach as ptc\nptc.explore({subject})")
            board = drawn(page)
            for tab in ("Overview", "Duals over time"):
                press(board, tab)
                press(board, "Reset")
                step = 1
                for start in starts:
                    for _ in range(start - step):
                        board.evaluate(CLICK)
                    times, step = [board.evaluate(CLICK) for _ in range(10)], start + 10
                    assert f"Step {step}." in board.get_by_role("status").text_content()
                    target(f"{name}, {tab}, from step {start}", statistics.median(times), most=most)
            page.context.close()
