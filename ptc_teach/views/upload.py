"""Upload a region, see its problems in place, and download the plan."""

import base64
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets as widgets
from IPython.display import HTML

from ptc_teach.clock import Clock
from ptc_teach.errors import MOST_LISTED, InputError, InputWarning, Problem
from ptc_teach.files.grid import check_size
from ptc_teach.files.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ptc_teach.files.writing import workbook_bytes
from ptc_teach.tours import Instance, Plan, load, solve
from ptc_teach.tours.export import plan_workbook
from ptc_teach.views.chooser import Chooser
from ptc_teach.views.figure import static
from ptc_teach.views.keeping import Discardable
from ptc_teach.views.markup import Html, counted, join, table, tag

LEAST_ANALYSIS_SECONDS = 1.0
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
STYLE = Html(
    "<style>.ptc-upload {line-height: 1.35} .ptc-upload p {margin: 0.5em 0}"
    ".ptc-upload table {border-collapse: collapse; border: 0}"
    ".ptc-upload td, .ptc-upload th {text-align: left; vertical-align: top; padding: 2px 8px;"
    " border: 0; border-bottom: 1px solid #8886}"
    ".ptc-upload a {display: inline-block; padding: 4px 10px; border-radius: 4px;"
    " background: #0072b2; color: white}</style>"
)


class Upload(Discardable, widgets.VBox):  # type: ignore[misc]
    """``region`` and ``plan`` hold the latest upload and its plan, for use in later cells."""

    def __init__(self) -> None:
        self.region: Instance | None = None
        self.plan: Plan | None = None
        wide = {"style": {"description_width": "initial"}, "layout": {"width": "auto"}}
        self.chooser = Chooser(accept=",".join([*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES]))
        self.group_size = widgets.BoundedIntText(
            1, min=1, max=10**6, description="Group size", **wide
        )
        self.cost = widgets.BoundedFloatText(
            0, min=0, max=1e9, description="Inconvenience cost", **wide
        )
        self.seconds = widgets.BoundedIntText(
            10, min=1, max=3600, description="Time limit (s)", **wide
        )
        # To ipywidgets, a value of None means that nothing is chosen.
        marks = {"as the file shows": "", "point: 1,200.5": ".", "comma: 1.200,5": ","}
        self.decimal = widgets.Dropdown(options=marks, description="Decimal mark", **wide)
        self.result = widgets.HTML()
        controls = [self.chooser, self.group_size, self.cost, self.seconds, self.decimal]
        super().__init__([widgets.HBox(controls, layout={"flex_flow": "row wrap"}), self.result])
        for control in controls:
            control.observe(self._update, "value")
        self.chooser.observe(self._tell, "news")
        self._update()

    def _tell(self, _: object) -> None:
        if news := self.chooser.news:
            self.region = self.plan = None
            self._show(_problems(news) if isinstance(news, InputError) else tag("p", news))

    def _update(self, _: object = None) -> None:
        self.region = self.plan = None
        if not self.chooser.value:
            self._show(_invitation())
            return
        try:
            self._work()
        except InputError as error:
            self._show(_problems(error), self._notes())
        except KeyboardInterrupt:
            text = "Interrupted. Upload the file again, or change a setting, to start anew."
            summary = Html(self.plan._repr_html_()) if self.plan else self._notes()
            self._show(tag("p", text, role="alert"), summary)
        except Exception as error:
            self._show(
                tag("p", f"That did not work: {error} ({type(error).__name__}).", role="alert")
            )

    def _work(self) -> None:
        self._show(tag("p", "Reading..."))
        self.region = _read(self.chooser.value, self.decimal.value or None)
        self._show(tag("p", f"Solving, for at most {self.seconds.value} s..."), self._notes())
        clock = Clock(self.seconds.value)
        self.plan = solve(
            self.region,
            group_size=self.group_size.value,
            inconvenience_cost=self.cost.value,
            time_limit=self.seconds.value,
            progress=False,
        )
        summary = Html(self.plan._repr_html_())
        self._show(tag("p", "Writing the workbook..."), summary)
        workbook = plan_workbook(self.plan, max(clock.remaining, LEAST_ANALYSIS_SECONDS))
        link = _link("Download the plan", f"{self.region.name}-plan.xlsx", workbook)
        self._show(tag("p", link), summary)

    def _notes(self) -> Html:
        """What the reader had to judge. A plan's summary shows the same."""
        return join(tag("p", note) for note in (self.region.notes if self.region else ()))

    def _show(self, *parts: Html) -> None:
        classes = "ptc-upload tex2jax_ignore mathjax_ignore"
        self.result.value = tag("div", STYLE, *parts, cls=classes, aria_live="polite")


def upload() -> Upload | HTML:
    """An upload button that reads a workbook or CSV files, solves, and offers the plan."""
    if static():
        needs = tag("p", "Uploading needs a running notebook: start one with ptc-teach lab.")
        return HTML(str(tag("div", STYLE, needs, _invitation(), cls="ptc-upload")))
    return Upload()


def _read(files: Sequence[Mapping[str, Any]], decimal: str | None) -> Instance:
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # the plan shows them as notes
        folder = Path(scratch) / "upload"
        folder.mkdir()
        for file in files:
            check_size(file["name"], size=len(file["content"]))
            path = folder / PureWindowsPath(file["name"]).name
            if path.exists():
                raise InputError(Problem("it is there twice.", "Choose one of them.", path.name))
            path.write_bytes(file["content"])
        try:
            return load(path if len(files) == 1 else folder, decimal=decimal)
        except InputError as error:
            plain = [
                replace(p, file="your upload") if p.file.startswith(scratch) else p
                for p in error.problems
            ]
            raise InputError(*plain) from error


def _invitation() -> Html:
    link = _link("Download a template", "template.xlsx", workbook_bytes(load("lakeland").tables))
    return tag("p", link, " Then upload one workbook, or all of your CSV files at once.")


def _link(text: str, name: str, workbook: bytes) -> Html:
    return tag(
        "a", text, download=name, href=f"data:{XLSX};base64,{base64.b64encode(workbook).decode()}"
    )


def _problems(error: InputError) -> Html:
    rows = [[p.file, p.row or "", p.column, p.what, p.fix] for p in error.problems[:MOST_LISTED]]
    found = counted(len(error.problems), "problem", "problems")
    first = f" These are the first {MOST_LISTED}." if len(error.problems) > MOST_LISTED else ""
    heading = tag(
        "p", tag("b", f"{found} to mend."), f" Then upload the file again.{first}", role="alert"
    )
    return join([heading, table(["File", "Row", "Column", "Problem", "Fix"], rows)])
