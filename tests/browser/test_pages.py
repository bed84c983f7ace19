"""Pages that need no kernel: a saved run, a report, and the book."""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

import ptc_teach as ptc
from tests.browser.lab import drawn, press
from tests.test_saving import hostile_region

BOOK = Path(__file__).parents[2] / "book" / "_build" / "html"


def test_a_saved_run_steps_and_plays(page, tmp_path):
    ptc.save(
        ptc.explore(ptc.load("tiny"), half_steps=True, tab="Duals over time"), tmp_path / "run.html"
    )
    page.goto((tmp_path / "run.html").as_uri())
    board = drawn(page)
    story = board.get_by_role("status")
    expect(board.locator("[data-plot='heat map'] canvas")).to_be_visible()
    board.get_by_role("slider").fill("5")
    expect(story).to_contain_text("Step 3. The master uses 3 of its 4 packages")
    press(board, "Back")
    expect(story).to_contain_text("Step 3, the master.")
    press(board, "Mathematics")
    expect(board.get_by_role("table").first).to_contain_text("= 560")
    press(board, "Run to end")
    press(board, "BMP")
    board.get_by_role("button", name="Play").click()
    expect(story).to_contain_text("degenerate", timeout=30_000)


@pytest.mark.parametrize("make", [ptc.solve, ptc.explore], ids=["report", "run"])
def test_names_stay_text_on_the_page_and_in_its_charts(page, tmp_path, make):
    ptc.save(make(hostile_region()), tmp_path / "page.html")
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    page.goto((tmp_path / "page.html").as_uri())
    expect(page.locator("svg.marks")).to_have_count(3)
    expect(page.locator("svg text", has_text="<script>").first).to_be_visible()
    page.locator("svg .role-mark.mark-rect path:visible").first.hover(force=True)
    expect(page.locator("#vg-tooltip-element")).to_be_visible()
    assert (dialogs, page.locator("img").count()) == ([], 0)


def test_every_page_of_the_book_draws_with_no_network(page):
    if not (BOOK.is_dir() or os.environ.get("CI")):
        pytest.skip("the book is not built: run `make book`")
    chapters = sorted(BOOK.glob("notebooks/*.html"))
    assert len(chapters) == len(list(BOOK.parents[2].glob("notebooks/*.ipynb")))
    for path in [*chapters, *BOOK.glob("book/*.html")]:
        page.goto(path.as_uri())
        source = path.read_text(encoding="utf-8")
        expect(page.locator(".ptc-board[data-drawn]")).to_have_count(
            source.count("ptcBoard.still(")
        )
        figures = page.locator(".cell_output .vega-embed:not(.ptc-board *) > svg")
        expect(figures).to_have_count(source.count("vegaEmbed(document"))
        expect(page.locator(".math:not(:has(mjx-container))")).to_have_count(0)
        assert not any(page.locator(".ptc-error").all_text_contents())
        for board in page.locator(".ptc-board").all():
            before = board.get_by_role("status").text_content()
            slider = board.get_by_role("slider").first
            slider.fill(slider.get_attribute("max"))
            expect(board.get_by_role("status")).not_to_have_text(before)
