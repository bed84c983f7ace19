"""The built book, from file:// and with outside requests blocked."""

import os
from pathlib import Path
from urllib.parse import unquote, urlparse
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "book" / "_build" / "html"
SOURCES = [*sorted(ROOT.glob("notebooks/*.ipynb")), *sorted(ROOT.glob("book/*.md"))]
# What sticks out of the page or is clipped, and is not inside something that scrolls.
CUT_OFF = """(selector) => [...document.querySelectorAll(selector)].filter((element) => {
    const right = element.getBoundingClientRect().right;
    for (let box = element.parentElement; box; box = box.parentElement) {
        const overflow = getComputedStyle(box).overflowX;
        if (["auto", "scroll"].includes(overflow) && box.closest("article")) return false;
        if (overflow !== "visible" && right > box.getBoundingClientRect().right + 2) return true;
    }
    return right > innerWidth + 2;
}).map((element) => element.outerHTML.slice(0, 120))"""
SCROLLING = """[...document.querySelectorAll("article div.math, .vega-embed:not(.ptc-board *)")]
    .filter((box) => box.scrollWidth > box.clientWidth + 2
        || box.offsetWidth > box.closest("article").offsetWidth)
    .map((box) => box.textContent.slice(0, 80))"""


@pytest.fixture(autouse=True)
def built():
    if not (BOOK.is_dir() or os.environ.get("CI")):
        pytest.skip("the book is not built: run `make book`")


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_a_page_draws_fits_and_has_no_dead_link(page, source):
    path = BOOK / source.relative_to(ROOT).with_suffix(".html")
    page.goto(path.as_uri())
    html, boards = path.read_text(encoding="utf-8"), page.locator(".ptc-board[data-drawn]")
    expect(boards).to_have_count(html.count("ptcBoard.static("))
    figures = page.locator(".cell_output .vega-embed:not(.ptc-board *) > svg")
    expect(figures).to_have_count(html.count("vegaEmbed(document"))
    expect(page.locator(".math:not(:has(mjx-container)), [data-mml-node=merror]")).to_have_count(0)
    assert not any(page.locator(".ptc-error").all_text_contents())
    if source.stem[0].isdigit():
        assert boards.count() + figures.count() > 0
        expect(page.locator("details:not([open]) > summary", has_text="Solution")).to_have_count(3)
    for board in boards.all():
        before, slider = (
            board.locator("[role=status]").text_content(),
            board.locator("[type=range]").first,
        )
        at_the_end = slider.input_value() == slider.get_attribute("max")
        slider.fill(slider.get_attribute("min" if at_the_end else "max"))
        expect(board.locator("[role=status]")).not_to_have_text(before)

    for link in set(page.eval_on_selector_all("a[href]", "links => links.map(a => a.href)")):
        if (url := urlparse(link)).scheme == "file":
            target = Path(url2pathname(url.path))
            assert target.is_file(), link
            assert not url.fragment or f'id="{unquote(url.fragment)}"' in target.read_text(
                encoding="utf-8"
            ), link

    shown = "article :is(p, table, svg, canvas, button, input, pre):not(svg *)"
    assert page.evaluate(SCROLLING) == page.evaluate(CUT_OFF, shown) == []
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function(
        f"(selector) => !({CUT_OFF})(selector).length", arg=shown, timeout=15_000
    )


def test_the_first_page_plays_and_search_finds_a_chapter(page):
    page.goto((BOOK / "index.html").as_uri())
    board = page.locator(".ptc-board[data-drawn]")
    board.get_by_role("button", name="Play").click()
    expect(board.locator("[role=status]")).to_contain_text("Step 2.", timeout=30_000)
    page.goto((BOOK / "search.html").as_uri() + "?q=Littlewood")
    expect(page.locator("#search-results a", has_text="One leg").first).to_be_visible(
        timeout=30_000
    )
