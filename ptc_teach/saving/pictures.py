"""A chart, a widget or a run, as a picture or as a page with its own slider."""

from pathlib import Path

from ptc_teach.colgen.extensions import words_of
from ptc_teach.colgen.loop import ColumnGeneration
from ptc_teach.common.atomic import inputs_of
from ptc_teach.common.errors import InputError
from ptc_teach.models.runs import run_bytes
from ptc_teach.saving.answers import check_form
from ptc_teach.views.explorer import Explorer, StaticExplorer
from ptc_teach.views.explorer.stepper import Stepper
from ptc_teach.views.kit.board import Board, StaticBoard
from ptc_teach.views.kit.drawing import Drawing
from ptc_teach.views.kit.figure import Figure, page
from ptc_teach.views.kit.markup import join, tag


def holds_a_run(subject: object) -> bool:
    return isinstance(subject, Explorer | StaticExplorer)


def inputs_behind(subject: object) -> tuple[Path, ...]:
    """The files that a chart's or a widget's data were read from."""
    return inputs_of(subject.app if isinstance(subject, Board | StaticBoard) else subject)


def picture_bytes(subject: object, path: Path) -> bytes:
    if isinstance(subject, Figure | Drawing):
        return subject.bytes_for(path)
    if not isinstance(subject, Board | StaticBoard):
        raise InputError(
            f"Cannot save a {type(subject).__name__}. Give what load or solve "
            "returns, a run or a figure."
        )
    check_form(path, "run", (".json", ".html"))
    run = subject.run if isinstance(subject, Explorer | StaticExplorer) else None
    if path.suffix.lower() == ".html":
        title = words_of(run.formulation).title if run else "ptc_teach"
        return _page(title, StaticBoard(subject.app, subject.large))
    if run is None:
        raise InputError("This widget holds no run. Save it as .html.")
    return run_bytes(run)


def run_page(run: ColumnGeneration) -> bytes:
    return _page(words_of(run.formulation).title, StaticBoard(Stepper({"run": run})))


def _page(title: str, board: StaticBoard) -> bytes:
    return page(title, join([tag("h1", title), board.html()])).encode(errors="xmlcharrefreplace")
