"""A real JupyterLab and a real Chromium, both on this machine, with outside requests blocked."""

import contextlib
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
import uuid
from urllib.parse import urlparse

import nbformat

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
IDLE = """() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status
    === 'idle'"""


@contextlib.contextmanager
def chromium():
    """The Chromium on the PATH, or else the one that Playwright installed."""
    from playwright.sync_api import sync_playwright

    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    with sync_playwright() as playwright:
        path = next(filter(None, found), None)
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


def offline_page(browser, width=1280, height=720):
    """A page that notes its script ``errors``, and the outside requests that were ``blocked``."""
    page = browser.new_context(viewport={"width": width, "height": height}).new_page()
    page.blocked, page.errors = [], []

    def outside(url):
        return url.startswith(("http", "ws")) and urlparse(url).hostname != "127.0.0.1"

    def refuse(route):
        page.blocked.append(route.request.url)
        route.abort()

    page.context.route(outside, refuse)
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.set_default_timeout(60_000)
    return page


def assert_quiet(page):
    """The page has asked for nothing outside, and no script has failed."""
    assert page.blocked == [], page.blocked
    assert all("THEBE_JS_URL" in error for error in page.errors), page.errors


class Lab:
    """``ptc-teach lab`` on a folder of its own."""

    def __init__(self, folder, python=sys.executable):
        self.course, self.token = folder / "course", secrets.token_hex(16)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{port}"
        flags = [
            "--no-browser",
            "--ip=127.0.0.1",
            f"--port={port}",
            f"--IdentityProvider.token={self.token}",
            "--LabApp.expose_app_in_browser=True",
            "--LabApp.news_url=None",
            "--LabApp.extension_manager=readonly",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            *(["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
        ]
        places = {
            "JUPYTER_CONFIG_DIR": "config",
            "JUPYTER_DATA_DIR": "data",
            "JUPYTERLAB_SETTINGS_DIR": "settings",
            "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        }
        self.log = folder / "lab.log"
        with self.log.open("w", encoding="utf-8") as log:
            self.process = subprocess.Popen(
                [str(python), "-m", "ptc_teach", "lab", str(self.course), *flags],
                env=os.environ | {name: str(folder / place) for name, place in places.items()},
                cwd=folder,
                stdout=log,
                stderr=log,
            )
        for _ in range(600):
            with contextlib.suppress(OSError):
                self.call("status")
                return
            if self.process.poll() is not None:
                break
            time.sleep(0.1)
        self.process.kill()
        raise RuntimeError(self.log.read_text(encoding="utf-8"))

    def call(self, path, method="GET"):
        headers = {"Authorization": f"token {self.token}"}
        request = urllib.request.Request(f"{self.url}/api/{path}", headers=headers, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
            return json.loads(answer.read() or "null")

    def open(self, page, *cells, name=None):
        """Run a new notebook of these cells, or one of the course's."""
        for session in self.call("sessions"):
            self.call(f"sessions/{session['id']}", "DELETE")
        if name is None:
            name = f"trial-{uuid.uuid4().hex[:6]}.ipynb"
            notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
            notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
            nbformat.write(notebook, self.course / name)
        page.goto(f"{self.url}/lab/workspaces/{uuid.uuid4().hex}/tree/{name}?token={self.token}")
        page.wait_for_function(IDLE)
        run_all(page)

    def close(self):
        with contextlib.suppress(OSError):
            self.call("shutdown", "POST")
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()


def command(page, name, **arguments):
    page.evaluate(
        "async ([n, a]) => { await jupyterapp.commands.execute(n, a); }", [name, arguments]
    )


def run_all(page):
    command(page, "notebook:run-all-cells")


def drawn(page, position=0):
    """A board, once its first frame is on screen."""
    board = page.locator(".ptc-board[data-drawn]").nth(position)
    board.wait_for()
    return board


@contextlib.contextmanager
def redraw(board):
    """Wait, after the block, until the board has drawn a later frame."""
    before = board.get_attribute("data-drawn")
    yield
    board.page.wait_for_function(
        "([board, before]) => board.dataset.drawn !== before", arg=[board.element_handle(), before]
    )


def press(board, name):
    with redraw(board):
        board.get_by_role("button", name=name, exact=isinstance(name, str)).click()


def story(board):
    return board.get_by_role("status")


def pictures(board):
    return board.locator("[data-plot]").evaluate_all(
        "boxes => boxes.map(box => box.querySelector('canvas')?.toDataURL() ?? box.innerHTML)"
    )


def replace_cell(page, code, shows=".ptc-board[data-drawn]"):
    """Run other code in a notebook of one cell, which is far quicker than opening another."""
    command(page, "notebook:clear-all-cell-outputs")
    page.locator(".ptc-board").first.wait_for(state="detached")
    cell = "jupyterapp.shell.currentWidget.content.widgets[0]"
    page.evaluate(f"code => {cell}.model.sharedModel.setSource(code)", code)
    run_all(page)
    output = page.locator(shows).first
    output.wait_for()
    return output


COLLISIONS = """drawings => drawings.flatMap(drawing => {
    const frame = drawing.getBoundingClientRect();
    const texts = [...drawing.querySelectorAll("text")]
        .map(text => [text.firstChild?.data, text.getBoundingClientRect()])
        .filter(([, box]) => box.width);
    const found = [];
    texts.forEach(([words, a], k) => {
        const out = Math.max(frame.left - a.left, a.right - frame.right, a.bottom - frame.bottom);
        if (out > 2) found.push(`'${words}' leaves the picture`);
        for (const [others, b] of texts.slice(0, k)) {
            const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
            const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
            if (across > 2 && down > 0.3 * Math.min(a.height, b.height))
                found.push(`'${words}' runs into '${others}'`);
        }
    });
    return found;
})"""


def collisions(board):
    """The texts of a board's drawings that run into another, or out of their picture."""
    board.evaluate("b => b.getAnimations({subtree: true}).forEach(move => move.finish())")
    return board.locator(".ptc-drawing").evaluate_all(COLLISIONS)
