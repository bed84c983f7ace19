"""The explorer in a real JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.lab import IDLE, command, drawn, press, redraw, run_all

WHITE = re.compile("255, 255, 255")
expect.set_options(timeout=30_000)


@pytest.fixture
def explore(lab, page):
    def opened(*expressions):
        lab.open(page, *(f"import ptc_teach as ptc\n{expression}" for expression in expressions))
        return drawn(page)

    return opened


def story(board):
    return board.get_by_role("status")


def pictures(board):
    return board.locator("[data-plot]").evaluate_all(
        "boxes => boxes.map(box => box.querySelector('canvas')?.toDataURL() ?? box.innerHTML)"
    )


def test_step_changes_all_four_charts_and_everything_fits_a_projector(explore, page):
    board = explore("ptc.explore(ptc.load('50t6'))")
    before = pictures(board)
    press(board, "Step")
    assert [a != b for a, b in zip(before, pictures(board), strict=True)] == [True] * 4
    expect(story(board)).to_contain_text("Step 2.")
    press(board, "Run to end")
    expect(story(board)).to_contain_text("In whole numbers")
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
    expect(board).to_contain_text("step 8 of 8")
    board.get_by_role("slider", name="Step shown").fill("3")
    expect(story(board)).to_contain_text("Step 3.")
    board.get_by_role("button", name="Play").click()
    expect(story(board)).to_contain_text("Step 6.")
    board.get_by_role("button", name="Pause").click()
    page.wait_for_timeout(1000)
    paused = story(board).text_content()
    page.wait_for_timeout(2000)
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
    expect(board).to_contain_text("step 1 of 1")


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
    command(page, "docmanager:save")
    page.reload()
    page.wait_for_function(IDLE)
    board = drawn(page)
    expect(story(board)).to_contain_text("Step 2.")
    press(board, "Step")
    expect(story(board)).to_contain_text("revenue 560")


def test_be_the_pricer_and_branch_the_history(explore):
    board = explore("ptc.explore(ptc.load('tiny'))")
    for name in ("Step", "Step", "Back", "Be the pricer", "Tower +20", "Add to the master"):
        press(board, name)
    expect(board.get_by_role("alert")).to_contain_text("takes 1 of the type concert")
    press(board, "Opera −90")
    expect(board.get_by_role("table")).to_contain_text("dual of Opera−140−70")
    press(board, "Add to the master")
    expect(story(board)).to_contain_text("Nothing moved")
    press(board, "Hint")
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
    board = explore("ptc.explore(ptc.load('tiny'))")
    press(board, "Step")
    matrix = pictures(board)[2]
    with redraw(board):
        label = board.locator("[data-plot=duals] text", has_text="Opera").bounding_box()
        board.page.mouse.click(label["x"] + label["width"] / 2, label["y"] - 30)
    expect(board).to_contain_text("Opera is in 2 packages")
    expect(board.locator("[data-plot=path]")).to_contain_text("Its dual's path")
    assert pictures(board)[2] != matrix
    board.locator("[data-plot=columns] canvas").click(position={"x": 60, "y": 42})
    expect(board).to_contain_text("Package 1 (weekend), born at step 1")
    expect(board.locator("[data-plot=path]")).to_contain_text("Its reduced cost since")
    press(board, "Close")
    expect(board.locator("[data-plot=pricing] svg")).to_be_visible()


def test_what_if(explore):
    board = explore("ptc.explore(ptc.load('tiny'), tab='What if')")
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


def test_labels_the_dark_theme_and_the_projector(explore, page):
    board = explore("ptc.explore(ptc.load('lakeland'))")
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


def test_runs_side_by_side_draw_with_no_network(lab, page):
    lab.open(page, "import ptc_teach as p\nr = p.load('tiny')\np.compare([p.IMP(r), p.BMP(r)])")
    chart = page.locator(".jp-RenderedVegaCommon5 canvas, .jp-RenderedVegaCommon5 svg.marks").first
    expect(chart).to_be_visible()
    assert chart.bounding_box()["width"] > 500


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
    board.locator("[data-plot=tree] .role-mark.mark-symbol path").first.click()
    expect(story(board)).to_contain_text("Step 1.")
    press(board, "Rolls")
    expect(board.locator("[data-plot=rolls]")).to_contain_text("Patterns as cut rolls")
    press(board, "Back to the tree")
    expect(story(board)).to_contain_text("is optimal")
