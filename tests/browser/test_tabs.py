"""The explorer's tabs and its kin, one after another in one notebook: opening one takes seconds."""

from functools import partial

import pytest
from playwright.sync_api import expect

from scripts.gallery import IMPORTS, SCENES
from scripts.screenshots import tabs
from tests.browser.lab import (
    assert_quiet,
    collisions,
    offline_page,
    pictures,
    press,
    redraw,
    replace_cell,
    story,
)

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def notebook(lab, browser):
    page = offline_page(browser)
    lab.open(page, "import ptc_teach as ptc")
    yield page
    page.context.close()


@pytest.fixture
def explore(notebook):
    yield partial(replace_cell, notebook)
    assert_quiet(notebook)


def test_be_the_pricer_and_branch_the_history(explore):
    board = explore("ptc.explore(ptc.load('tiny'))")
    for name in (
        "Step",
        "Step",
        "Back",
        "Be the pricer",
        "Tower 20 − 0 = +20",
        "Add to the master",
    ):
        press(board, name)
    expect(board.get_by_role("alert")).to_contain_text("takes 1 of the type concert")
    press(board, "Opera 50 − 140 = −90")
    expect(board.get_by_role("table")).to_contain_text("Opera 50 − 140−90−70")
    press(board, "Add to the master")
    expect(story(board)).to_contain_text("Nothing moved")
    for name in ("Hint", "Another hint", "Show the answer"):
        press(board, name)
    press(board, "Add to the master")
    expect(story(board)).to_contain_text("Your package changed the revenue")
    board.get_by_label("Branch").select_option("0")
    expect(story(board)).to_contain_text("revenue 560")


def test_the_mathematics_the_dual_plane_and_the_duals_over_time(explore):
    board = explore("ptc.explore(ptc.load('two-events'), tab='Mathematics')")
    press(board, "Step")
    expect(board.get_by_role("table").first).to_contain_text("max80 x1 = 320")
    expect(board.locator("[data-plot='dual plane'] .role-mark.mark-rule line")).to_have_count(2)
    press(board, "Duals over time")
    before = pictures(board)
    press(board, "Step")
    assert [a != b for a, b in zip(before, pictures(board), strict=True)] == [True] * 2


def test_clicking_an_event_or_a_column(explore):
    board = explore("ptc.explore(ptc.load('tiny'), tab='Overview')")
    press(board, "Step")
    matrix = pictures(board)[3]
    with redraw(board):
        label = board.locator("[data-plot=duals] text", has_text="Opera").bounding_box()
        board.page.mouse.click(label["x"] + label["width"] + 30, label["y"] + 5)
    expect(board).to_contain_text("Opera is in 2 packages")
    expect(board.locator("[data-plot=path]")).to_contain_text("Its dual's path")
    assert pictures(board)[3] != matrix
    board.locator("[data-plot=columns] canvas").click(position={"x": 60, "y": 65})
    expect(board).to_contain_text("Package 1 (weekend), generated at step 1")
    expect(board.locator("[data-plot=path]")).to_contain_text("Its reduced cost since")
    press(board, "Close")
    expect(board.locator("[data-plot=pricing] svg")).to_be_visible()


def test_what_if(explore):
    board = explore("ptc.explore(ptc.load('tiny'), tab='What if')")
    with redraw(board):
        board.get_by_label("Event", exact=True).select_option("0")
    board.get_by_label("New figure").fill("12")
    board.get_by_role("button", name="Re-solve").click()
    expect(board).to_contain_text("predicted a change of +70")
    expect(board.locator("[data-plot] .role-mark.mark-line path")).to_have_count(2)


def test_a_solver_error_appears_in_the_widget(explore):
    board = explore(
        "class Broken(ptc.IMP):\n"
        "    def price(self, duals):\n"
        "        if duals.any():\n"
        "            raise RuntimeError('the solver gave up')\n"
        "        return super().price(duals)\n"
        "ptc.explore(Broken(ptc.load('tiny')))"
    )
    board.get_by_role("button", name="Play").click()
    expect(board.get_by_role("alert")).to_contain_text("the solver gave up")
    expect(board.get_by_role("button", name="Play")).to_be_visible()


def test_sliders(explore):
    board = explore(
        "from ptc_teach import views\n"
        "def draw(group_size):\n"
        "    plan = ptc.solve(ptc.load('tiny'), group_size=group_size)\n"
        "    return repr(plan), [views.charts.event_use(plan.events)]\n"
        "views.sliders(draw, group_size=[1, 9])"
    )
    board.get_by_role("slider", name="group size").fill("1")
    expect(story(board)).to_contain_text("revenue 0.00")


def test_the_tree_steps_and_a_click_opens_a_nodes_run(explore):
    board = explore(
        "model = ptc.CuttingStock([52, 34, 27, 21], [3, 5, 4, 6], 100)\n"
        "ptc.explore(ptc.BranchAndPrice(model, diving=False))"
    )
    expect(story(board)).to_contain_text("Branch:")
    press(board, "Run to end")
    expect(story(board)).to_contain_text("is optimal")
    board.locator("[data-plot=tree] text", has_text="#2").click()
    expect(board).to_contain_text("It starts from the bound 5.8 of node 1.")
    expect(story(board)).to_contain_text("Step 1.")
    press(board, "Rolls")
    expect(board.locator("[data-plot=rolls]")).to_contain_text("Patterns as cut rolls")
    press(board, "Back to the tree")
    expect(story(board)).to_contain_text("is optimal")


def test_jupyterlab_does_not_ask_about_its_news(notebook):
    plugins = notebook.evaluate("jupyterapp.listPlugins()")
    assert "@jupyterlab/apputils-extension:themes" in plugins
    assert "@jupyterlab/apputils-extension:announcements" not in plugins
    expect(notebook.get_by_text("Jupyter news")).to_have_count(0)


def test_the_cards_sort_when_pricing_answers(explore):
    board = explore("ptc.explore('lakeland', half_steps=True)")

    def top(name):
        collisions(board)  # it waits for the cards to arrive
        return board.locator(".ptc-card", has_text=name).bounding_box()["y"]

    press(board, "Step")
    press(board, "Step")
    assert top("Grand Hotel") < top("Lakeside Inn") < top("Vineyard Lodge")
    press(board, "Step")
    assert top("Vineyard Lodge") < top("Lakeside Inn") < top("Grand Hotel")


DRAWINGS = """tours tours-end tours-bmp tours-large cutting crew assignment choice broadcast simplex
dantzig-wolfe lagrangian littlewood bid-price-map network network-limits season season-hub"""


@pytest.mark.parametrize("name", DRAWINGS.split())
def test_a_drawing_fits_the_screen_and_no_text_runs_into_another(explore, notebook, name):
    board = explore(IMPORTS + SCENES[name].code)
    seen = 0
    for _ in tabs(board, SCENES[name]):
        seen += board.locator(".ptc-drawing").count()
        assert collisions(board) == []
        assert (
            board.bounding_box()["height"]
            <= notebook.locator(".jp-Notebook").bounding_box()["height"]
        )
    assert seen
