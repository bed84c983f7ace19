"""Widgets are freed, keep their limits, and take uploads of any size."""

import gc
import weakref

import ipywidgets
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import ptc_teach as ptc
from ptc_teach import hotel, views
from ptc_teach.files.writing import csv_bytes
from ptc_teach.views.kit import chooser
from ptc_teach.views.kit.board import StaticBoard
from tests.colgen.toys import textbook
from tests.views.awkward import network
from tests.views.test_explorer import do, text


@pytest.fixture
def cell(tmp_path, capsys):
    """Runs code as a notebook does. ``cell.alive()`` counts the explorers that are in memory."""
    config = Config({"HistoryManager": {"enabled": False}})
    shell, made = InteractiveShell.instance(config=config, ipython_dir=str(tmp_path)), []
    shell.display_formatter.active_types = shell.display_formatter.format_types

    def explore():
        made.append(weakref.ref(explorer := ptc.explore(textbook())))
        return explorer

    def run(code, name):
        shell.run_cell(code, store_history=True, cell_id=name).raise_error()

    def alive():
        gc.collect()
        return sum(explorer() is not None for explorer in made)

    shell.push({"explore": explore, "ipywidgets": ipywidgets, "views": views})
    run.alive, run.names, run.made = alive, shell.user_ns, made
    yield run
    shell.reset()
    shell.restore_sys_module_state()
    InteractiveShell.clear_instance()


def test_an_explorer_that_was_never_shown_is_freed():
    explorer = weakref.ref(ptc.explore(textbook()))
    gc.collect()
    assert explorer() is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["a cell", None])
@pytest.mark.parametrize("code", ["explore()", "display(explore())", "x = explore()\nx"])
def test_a_cell_that_runs_again_frees_its_explorer(cell, code, name):
    cell("explore()  # another", "another cell")
    for _ in range(7):
        cell(code, name)
    assert cell.alive() <= 4  # the other cell's, and IPython's _, __ and ___
    assert cell.made[0]().comm and cell.made[-1]().comm
    assert "Step 2." in do(cell.made[0](), "step")


def test_what_is_still_on_screen_or_in_a_box_stays_connected(cell):
    cell("copied = explore()\ncopied", "a")
    cell("boxed = explore()\nbox = ipywidgets.VBox([boxed])\nboxed", "b")
    copied = cell.names["copied"]
    copied.set_state({"_view_count": 1})  # as when the user has copied the cell with its output
    cell("pass", "a")
    cell("pass", "b")
    assert copied.comm and cell.names["boxed"].comm
    copied.set_state({"_view_count": 0})
    cell("pass", "c")
    assert copied.comm is None


@pytest.mark.parametrize("make", ["explore()", "views.upload()"])
def test_a_widget_that_code_still_holds_can_be_shown_again(cell, make):
    cell(f"kept = {make}\nkept", "a")
    cell("pass", "a")
    kept = cell.names["kept"]
    assert kept.comm is None and kept.layout.comm is None
    cell("kept", "b")
    state = ipywidgets.Widget.get_manager_state()["state"]
    assert {part.model_id for part in (kept, kept.layout, *getattr(kept, "children", ()))} <= set(
        state
    )


def test_the_script_leaves_the_state_once_the_page_has_it():
    explorer = ptc.explore(textbook())
    for message, size in [("received", False), ("wanted", True)]:
        explorer._handle_custom_msg({"script": message}, [])
        assert (len(str(explorer.get_state())) > 100_000) == size


def test_runs_side_by_side_share_the_limit_and_the_interrupt():
    def interrupted(duals):
        raise KeyboardInterrupt

    first, second, third = textbook(), textbook(), textbook()
    second.price, third.rows = interrupted, lambda: pytest.fail("it was started")
    figure = ptc.compare({"first": first, "second": second, "third": third})
    assert figure.table.groupby("run")["objective"].last()["first"] == pytest.approx(15)
    notes = figure.to_dict()["title"]["subtitle"]
    assert [note.split(":")[0] for note in notes] == ["second", "third"]
    assert "cut short" in str(ptc.compare([textbook()], time_limit=0).to_dict()["title"])


def test_a_comparison_of_policies_says_how_many_streams_it_finished():
    board = views.policy_comparison(network(), streams=100_000, time_limit=0)
    assert "of 100,000 streams" in text(board)


def nothing(**_):
    return "", []


@pytest.mark.parametrize(
    "make",
    [
        lambda: views.sliders(nothing, n=range(10**9)),
        lambda: StaticBoard(views.sliders(nothing, m=range(1000), n=range(1000)).app).html(),
        lambda: views.policy_comparison(network(), streams=10**9),
        lambda: views.policy_comparison(network(), loads=[1, 10**9]),
        lambda: ptc.compare(textbook() for _ in range(10**9)),
    ],
)
def test_absurd_sizes_are_refused(make):
    with pytest.raises(ptc.InputError, match="limit"):
        make()


def upload(desk, files, readable=True):
    """Play the browser's part."""
    wanted, contents = [], list(files.values())
    desk.chooser.send = wanted.append
    listed = [{"name": name, "size": len(data)} for name, data in files.items()]
    desk.chooser._handle_custom_msg({"upload": str(wanted), "files": listed}, [])
    while wanted:
        asked = wanted.pop()
        piece = memoryview(contents[asked["file"]][asked["start"] : asked["end"]])
        desk.chooser._handle_custom_msg({"upload": asked["upload"]}, [piece] * readable)
    return desk.result.value


def test_an_upload_comes_in_pieces_and_works_after_any_failure(monkeypatch):
    monkeypatch.setattr(chooser, "PIECE", 7)
    monkeypatch.setattr(chooser, "MOST_BYTES", 10**6)
    desk, tables = views.upload(), ptc.load("tiny").tables
    tables["events"] = tables["events"].assign(Telephone="0123")
    good = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    for files, readable, words in [
        (good, False, "could not read it"),
        ({"huge.xlsx": bytes(10**6 + 1)}, True, "limit of 1 MB"),
        ({"empty.xlsx": b""}, True, "to mend"),
    ]:
        assert words in upload(desk, files, readable) and desk.plan is None
        shown = upload(desk, good)
        assert desk.plan.revenue == 880 and "Telephone" in shown
    assert ".xlsb" in desk.chooser.accept


@pytest.mark.slow
@pytest.mark.parametrize("name", ["seaside", "small_instance", "two-nights"])
def test_the_hotels_prices_stand_beside_each_price_of_a_rival(name):
    market = hotel.load(name)
    board = views.hotel_prices(market, 0.2)
    table = board.app.frame().figures["prices"].table
    assert table.query("whose == 'ours'")["price"].tolist() == board.app.prices.ravel().tolist()
    offered = [nights[nights < np.inf] for rival in market.first.prices for nights in rival]
    means = [nights.mean() for nights in offered if len(nights)]
    assert table.query("whose != 'ours'")["price"].tolist() == pytest.approx(means)
