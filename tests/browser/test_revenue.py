"""The four widgets of revenue management, in one notebook."""

from playwright.sync_api import expect

from tests.browser.lab import drawn, press, redraw


def test_the_sliders_the_step_through_and_the_game(lab, page):
    page.set_viewport_size({"width": 1280, "height": 2400})
    lab.open(
        page,
        "from ptc_teach import revenue, views\nleg = revenue.load('leg')\nviews.protection()",
        "views.policy_comparison(leg)",
        "views.bookings(leg, revenue.Nested([30, 20, 1]))",
        "views.booking_game(leg)",
    )
    for position, name in enumerate(["low fare", "load"]):
        board = drawn(page, position)
        before = board.locator("[data-plot]").first.inner_html()
        with redraw(board):
            board.get_by_role("slider", name=name).fill("1")
        assert board.locator("[data-plot]").first.inner_html() != before

    replay = drawn(page, 2)
    expect(replay.get_by_role("status")).to_contain_text("Saver, at 150. Sold.")
    with redraw(replay):
        replay.get_by_role("slider").fill("3")
    expect(replay.get_by_role("status")).to_contain_text("Refused. Its booking limit is reached")

    game = drawn(page, 3)
    for _ in range(30):
        press(game, "Accept")
    expect(game.get_by_role("status")).to_contain_text("The season is over.")
    expect(game.locator("[data-plot=scores]")).to_contain_text("hindsight")
    press(game, "New season")
    expect(game.get_by_role("status")).to_contain_text("You have earned 0.")
