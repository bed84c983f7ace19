"""Pages that need no kernel: a saved run and a report."""

from functools import partial

import pytest
from playwright.sync_api import expect

import ptc_teach as ptc
from ptc_teach.models import registry
from tests.browser.lab import drawn, press
from tests.test_saving import hostile_region
from tests.views.awkward import NAMES, widgets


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


def test_the_stages_of_pricing_play_with_no_kernel(page, tmp_path):
    stock = ptc.CuttingStock([3, 4, 6], [9, 7, 5], 14)
    ptc.save(ptc.explore(stock, tab="Pricing at work"), tmp_path / "run.html")
    page.goto((tmp_path / "run.html").as_uri())
    board = drawn(page)
    first, second, last = (
        board.locator("text", has_text=words).first
        for words in ("The first row allows", "This row allows width 4", "The last cell is")
    )
    expect(last).to_be_visible()
    board.get_by_role("button", name="Watch").click()
    expect(last).to_be_hidden()
    expect(last).to_be_visible(timeout=30_000)
    board.get_by_role("slider", name="Stage of pricing").fill("1")
    expect(second).to_be_visible()
    board.get_by_role("button", name="Earlier").click()
    page.set_viewport_size({"width": 1000, "height": 700})  # a redraw keeps the stage
    expect(first).to_be_visible()
    expect(second).to_be_hidden()
    press(board, "Step")
    expect(last).to_be_visible()


def test_names_stay_text_in_the_loop(page, tmp_path):
    ptc.save(ptc.explore(hostile_region()), tmp_path / "page.html")
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    page.goto((tmp_path / "page.html").as_uri())
    expect(drawn(page).locator(".ptc-card", has_text="<script>").first).to_be_visible()
    assert (dialogs, page.locator("img").count()) == ([], 0)


@pytest.mark.parametrize("name", registry.models())
def test_a_models_report_draws_its_decision_and_its_worth(page, tmp_path, name):
    result = ptc.solve(registry.named(name).template(), time_limit=0.5, progress=False)
    ptc.save(result, tmp_path / "report.html")
    page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("section:has(~ #worth) svg.marks").first).to_be_visible()
    page.get_by_role("link", name="what it is worth").click()
    expect(page.locator("#worth ~ * svg.marks").first).to_be_in_viewport()


@pytest.mark.parametrize(
    ("make", "charts"),
    [(ptc.solve, 5), (partial(ptc.explore, tab="Overview"), 3)],
    ids=["report", "run"],
)
def test_names_stay_text_on_the_page_and_in_its_charts(page, tmp_path, make, charts):
    ptc.save(make(hostile_region()), tmp_path / "page.html")
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog.message), dialog.dismiss()))
    page.goto((tmp_path / "page.html").as_uri())
    expect(page.locator("svg.marks")).to_have_count(charts)
    expect(page.locator("svg text", has_text="<script>").first).to_be_visible()
    page.locator("svg .role-mark.mark-rect path:visible").first.hover(force=True)
    expect(page.locator("#vg-tooltip-element")).to_be_visible()
    assert (dialogs, page.locator("img").count()) == ([], 0)


def test_every_widget_draws_names_that_javascript_knows(page, tmp_path):
    page.on("console", lambda line: line.type == "error" and page.errors.append(line.text))
    for k, widget in enumerate(widgets()):
        ptc.save(widget, tmp_path / f"{k}.html")
        page.goto((tmp_path / f"{k}.html").as_uri())
        board = drawn(page)
        if board.get_by_role("button", name="Run to end").count():
            press(board, "Run to end")
        expect(board.locator("svg text", has_text=NAMES[0]).first).to_be_visible()
        for tab in board.locator("[data-action=tab]").all_text_contents():
            press(board, tab)
        assert board.get_by_role("alert", include_hidden=True).text_content() == ""
