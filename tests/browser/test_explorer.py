"""The explorer in a real JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.lab import IDLE, command, drawn, pictures, press, redraw, run_all, story
from tests.views.awkward import NAMES

WHITE = re.compile("255, 255, 255")
expect.set_options(timeout=30_000)


@pytest.fixture
def explore(lab, page):
    def opened(*expressions):
        lab.open(page, *(f"import ptc_teach as ptc\n{expression}" for expression in expressions))
        return drawn(page)

    return opened


def test_step_changes_all_four_charts_and_everything_fits_a_projector(explore, page):
    board = explore("ptc.explore(ptc.load('50t6'), tab='Overview')")
    before = pictures(board)
    press(board, "Step")
    assert [a != b for a, b in zip(before, pictures(board), strict=True)] == [True] * 4
    expect(story(board)).to_contain_text("Step 2.")
    press(board, "Run to end")
    expect(story(board)).to_contain_text("The integer plan")
    box, room = board.bounding_box(), page.locator(".jp-Notebook").bounding_box()
    assert box["height"] <= room["height"] and box["x"] + box["width"] <= 1280
    press(board, "Plan")
    expect(board.get_by_role("table")).to_contain_text("p2")
    press(board, "BMP")
    expect(story(board)).to_contain_text("no bunches yet")


def test_fast_clicks_play_pause_the_slider_and_the_keyboard(explore, page):
    board = explore("ptc.explore(ptc.load('100t6'))")
    board.get_by_role("button", name="Step", exact=True).evaluate(
        "b => { for (let k = 0; k < 7; k++) b.click() }"
    )
    expect(board).to_contain_text("step 8 of")
    board.get_by_role("slider", name="Step shown").fill("3")
    expect(story(board)).to_contain_text("Step 3.")
    board.get_by_role("button", name="Play").click()
    expect(story(board)).to_contain_text("Step 6.")
    board.get_by_role("button", name="Pause").click()
    page.wait_for_timeout(1000)
    paused = story(board).text_content()
    page.wait_for_timeout(2500)
    assert story(board).text_content() == paused
    for key, shown in [
        ("Home", "Step 1."),
        ("ArrowRight", "Step 2."),
        ("h", "Step 2."),
        ("ArrowRight", "Step 3, the master."),
        ("ArrowRight", "Step 3. "),
        ("ArrowLeft", "which package would you add?"),
    ]:
        with redraw(board):
            page.keyboard.press(key)
        expect(story(board)).to_contain_text(shown)
    board.get_by_role("button", name="Reset").focus()
    page.keyboard.press("Enter")
    expect(board).to_contain_text("step 1 of")


def test_two_explorers_running_the_cell_again_and_reloading(explore, page):
    first = explore(*["ptc.explore(ptc.load('tiny'))"] * 2)
    press(first, "Step")
    press(first, "Step")
    page.locator(".jp-Cell").nth(1).scroll_into_view_if_needed()
    expect(story(drawn(page, 1))).to_contain_text("Step 1.")
    run_all(page)
    first.scroll_into_view_if_needed()
    expect(story(first)).to_contain_text("Step 1.")
    press(drawn(page), "Step")
    page.wait_for_function(IDLE)
    command(page, "docmanager:save")
    restored = []  # JupyterLab waits two seconds for this message, so it must be small

    def note(frame):
        if isinstance(frame, bytes) and b'"update_states"' in frame[:2000]:
            restored.append(frame)

    page.on("websocket", lambda socket: socket.on("framereceived", note))
    page.reload()
    page.wait_for_function(IDLE)
    board = drawn(page)
    expect(story(board)).to_contain_text("Step 2.")
    press(board, "Step")
    expect(story(board)).to_contain_text("revenue 560")
    assert len(restored[0]) < 200_000
    assert restored[0].count(b'"model_name": "AnyModel"') == 2  # the first two are freed


def test_labels_the_dark_theme_and_the_projector(explore, page):
    board = explore("ptc.explore(ptc.load('lakeland'), tab='Overview')")
    assert all(board.get_by_role("img").evaluate_all("boxes => boxes.map(b => b.ariaLabel)"))
    title = board.locator("[data-plot=duals] .role-title-text text")
    expect(title).to_have_attribute("font-size", "13px")
    board.get_by_role("button", name="Projector").click()
    expect(title).to_have_attribute("font-size", "17px")
    assert board.evaluate("b => b.scrollHeight <= innerHeight && b.scrollWidth <= innerWidth")
    board.get_by_role("button", name="Projector").click()
    command(page, "apputils:change-theme", theme="JupyterLab Dark")
    expect(title).to_have_attribute("fill", WHITE)
    command(page, "apputils:change-theme", theme="JupyterLab Light")
    expect(title).not_to_have_attribute("fill", WHITE)


def test_figures_draw_with_no_network_and_any_name(lab, page):
    lab.open(
        page,
        "import pandas as pd, ptc_teach as p\nr = p.load('tiny')\np.compare([p.IMP(r), p.BMP(r)])",
        f"t = pd.DataFrame({{'if': {NAMES}, 'n': 1}})\n"
        "p.views.charts.bars(t, 'if', 'n', title='valueOf', unit='toString', colour='if')",
    )
    for k, width in enumerate([500, 400]):
        page.locator(".jp-Cell").nth(k).scroll_into_view_if_needed()
        chart = page.locator(".jp-RenderedVegaCommon5").nth(k).locator("canvas, svg.marks").first
        expect(chart).to_be_visible()
        assert chart.bounding_box()["width"] > width
