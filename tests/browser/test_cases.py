"""The widgets of customer choice, hotels and TV, and an exercise, in JupyterLab."""

from playwright.sync_api import expect

from tests.browser.lab import drawn, press, redraw


def test_choice_hotel_and_tv_widgets(lab, page):
    page.set_viewport_size({"width": 1280, "height": 3200})
    lab.open(
        page,
        "import ptc_teach as ptc\nfrom ptc_teach import broadcast, choice, hotel, views\n"
        "market = choice.load('mnl_three_city')\nviews.diversion(market)",
        "ptc.explore(market, tab='Be the pricer')",
        "views.hotel_prices(hotel.load('seaside'))",
        "ptc.explore(broadcast.load('toy'), tab='Breaks')",
    )
    diversion, offers, prices, spots = (drawn(page, position) for position in range(4))
    expect(diversion.get_by_role("status")).to_contain_text("find their choice closed")
    press(diversion, "Open all")
    expect(diversion.get_by_role("status")).to_contain_text("With everything open")
    press(diversion, "VC-TO low")
    expect(diversion.get_by_role("status")).to_contain_text("find their choice closed")

    with redraw(offers):
        offers.get_by_role("button", name="VC-MTL high").click()
    press(offers, "Add to the master")
    press(offers, "Horizon")
    expect(offers.locator("[data-plot] svg")).to_contain_text("VC-MTL high")

    before = prices.locator("[data-plot=guests]").inner_html()
    with redraw(prices):
        prices.get_by_role("slider", name="Harbour, quality 2").fill("260")
    assert prices.locator("[data-plot=guests]").inner_html() != before
    press(prices, "Show the best")
    expect(prices.get_by_role("status")).to_contain_text("26,500: 100% of the optimum")

    press(spots, "By break")
    press(spots, "Run to end")
    expect(spots.get_by_role("status")).to_contain_text("2,370 is optimal")
    expect(spots.locator("[data-plot] svg")).to_contain_text("break 3")


def test_a_solution_is_folded_until_it_is_opened(lab, page):
    page.set_viewport_size({"width": 1280, "height": 7000})
    lab.open(page, name="00-lp-duality.ipynb")
    expect(page.get_by_text("0.3: Not answered yet.")).to_be_visible(timeout=60_000)
    expect(drawn(page).get_by_role("status")).to_contain_text("14 × 20 + 16 × 10 = 440")
    solution = page.locator(".jp-RenderedMarkdown details").first
    expect(solution.locator("pre")).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator("pre")).to_be_visible()
