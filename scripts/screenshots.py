"""Photograph every widget and tab in a real JupyterLab, at 1280 by 720.

    python -m scripts.screenshots FOLDER [SCENE ...] [--looks light projector full-screen dark]

It also reports a widget's errors, and each text that runs into another or out of its drawing.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.explorer import session
from scripts.gallery import IMPORTS, SCENES, Scene
from tests.browser.lab import assert_quiet, collisions, command, offline_page, press, replace_cell

LOOKS = ("light", "projector", "full-screen", "dark")
ENLARGE = {
    "projector": "board => board.classList.add('ptc-large')",  # as size="projector" does
    "full-screen": "board => board.requestFullscreen()",
}


def tabs(board: Any, scene: Scene) -> Iterator[str]:
    """Bring each of a scene's tabs on screen, and name it."""
    for name in scene.presses:
        press(board, name)
    board.page.wait_for_timeout(500 if scene.presses else 0)  # the integer phase may follow
    offered = board.locator("[data-action=tab]").all_text_contents()
    names = offered if scene.tabs is None else scene.tabs
    for name in names:
        press(board, name)
        yield f"-{name.lower().replace(' ', '-')}"
    if not names:
        yield ""


def photograph(page: Any, name: str, look: str, folder: Path) -> None:
    scene = SCENES[name]
    board = replace_cell(page, IMPORTS + scene.code)
    if look in ENLARGE:
        board.evaluate(ENLARGE[look])
        page.wait_for_timeout(400)
    for tab in tabs(board, scene):
        path = folder / f"{name}{tab}.{look}.png"
        page.mouse.move(0, 0)
        board.screenshot(path=path, animations="disabled")
        for fault in [board.locator(".ptc-error").text_content(), *collisions(board)]:
            if fault:
                print(f"{path.name}: {fault}")
    if look == "full-screen":
        page.evaluate("document.exitFullscreen()")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("scenes", nargs="*", help=f"of {', '.join(SCENES)} and upload")
    parser.add_argument("--looks", nargs="+", choices=LOOKS, default=LOOKS)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with session() as (lab, browser):
        page = offline_page(browser)
        lab.open(page, IMPORTS)
        for look in options.looks:
            theme = "JupyterLab Dark" if look == "dark" else "JupyterLab Light"
            command(page, "apputils:change-theme", theme=theme)
            for name in options.scenes or [*SCENES, "upload"]:
                if name != "upload":
                    photograph(page, name, look, options.folder)
                    continue
                # It is made of JupyterLab's own controls, and has no projector size.
                desk = replace_cell(page, IMPORTS + "views.upload()", ".widget-vbox")
                page.wait_for_timeout(1000)
                desk.screenshot(path=options.folder / f"upload.{look}.png")
        assert_quiet(page)


if __name__ == "__main__":
    main()
