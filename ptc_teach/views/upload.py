"""Upload any model's tables, see their problems in place, and download the plan."""

import base64
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path, PureWindowsPath
from typing import Any

import ipywidgets as widgets
from IPython.display import HTML
from markupsafe import Markup

from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import MOST_LISTED, InputError, InputWarning, Problem
from ptc_teach.contract.model import Model, Setting
from ptc_teach.contract.reports import counted
from ptc_teach.contract.results import Result
from ptc_teach.files.grid import check_size
from ptc_teach.files.sources import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from ptc_teach.files.writing import workbook_bytes
from ptc_teach.models import registry
from ptc_teach.models.listing import DEFAULT_MODEL
from ptc_teach.models.loading import model_for
from ptc_teach.views.kit.chooser import Chooser
from ptc_teach.views.kit.figure import static
from ptc_teach.views.kit.lifetime import FreedWhenUnused
from ptc_teach.views.kit.markup import join, table, tag
from ptc_teach.views.report import report_page

LEAST_ANALYSIS_SECONDS = 1.0
MEDIA_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".html": "text/html",
}
WIDE = {"style": {"description_width": "initial"}, "layout": {"width": "auto"}}
STYLE = Markup(
    "<style>.ptc-upload {line-height: 1.35} .ptc-upload p {margin: 0.5em 0}"
    ".ptc-upload table {border-collapse: collapse; border: 0}"
    ".ptc-upload td, .ptc-upload th {text-align: left; vertical-align: top; padding: 2px 8px;"
    " border: 0; border-bottom: 1px solid #8886}"
    ".ptc-upload a {display: inline-block; padding: 4px 10px; border-radius: 4px;"
    " background: #0072b2; color: white}"
    ".ptc-upload a.ptc-quiet {background: none; color: inherit; text-decoration: underline}</style>"
)


class Upload(FreedWhenUnused, widgets.VBox):  # type: ignore[misc]
    """``instance`` and ``plan`` hold the latest upload and its result, for use in later cells."""

    def __init__(self) -> None:
        self.instance: Any = None
        self.plan: Result | None = None
        self.chooser = Chooser(accept=",".join([*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, ".json"]))
        # To ipywidgets, a value of None means that nothing is chosen. So "" stands for no choice.
        titles = {model.title: name for name, model in registry.models().items()}
        self.model = _menu("Model", {"as the tables show": ""} | titles)
        self.seconds = _box(Setting("time_limit", "Time limit (s)", default=10, least=1, most=3600))
        marks = {"as the file shows": "", "point: 1,200.5": ".", "comma: 1.200,5": ","}
        self.decimal = _menu("Decimal mark", marks)
        self.settings = {
            name: {setting.name: _box(setting) for setting in model.settings}
            for name, model in registry.models().items()
        }
        self.result = widgets.HTML()
        boxes = [box for own in self.settings.values() for box in own.values()]
        controls = [self.chooser, self.model, *boxes, self.seconds, self.decimal]
        super().__init__([widgets.HBox(controls, layout={"flex_flow": "row wrap"}), self.result])
        for control in controls:
            control.observe(self._update, "value")
        self.chooser.observe(self._tell, "news")
        self._update()

    # The names under which these were first released.
    region = property(lambda self: self.instance)
    group_size = property(lambda self: self.settings[DEFAULT_MODEL]["group_size"])
    cost = property(lambda self: self.settings[DEFAULT_MODEL]["inconvenience_cost"])

    def _tell(self, _: object) -> None:
        if news := self.chooser.news:
            self.instance = self.plan = None
            self._show(_problems(news) if isinstance(news, InputError) else tag("p", news))

    def _update(self, _: object = None) -> None:
        self.instance = self.plan = None
        chosen = self.model.value or DEFAULT_MODEL
        if not self.chooser.value:
            self._offer_settings_of(chosen)
            self._show(_invitation(chosen))
            return
        try:
            self._work()
        except InputError as error:
            self._show(_problems(error), self._notes())
        except KeyboardInterrupt:
            text = "Interrupted. Upload the file again, or change a setting, to start anew."
            summary = Markup(self.plan._repr_html_()) if self.plan else self._notes()
            self._show(tag("p", text, role="alert"), summary)
        except Exception as error:
            self._show(
                tag("p", f"That did not work: {error} ({type(error).__name__}).", role="alert")
            )

    def _work(self) -> None:
        self._show(tag("p", "Reading..."))
        reading = {"decimal": self.decimal.value} if self.decimal.value else {}
        with _on_disk(self.chooser.value) as source:
            model = model_for(source, self.model.value or None, reading)
            self._offer_settings_of(model.name)
            for_load, for_solve = model.sorted_options(self._changed_settings(model))
            self.instance = model.load(source, **reading, **for_load)
        self._show(tag("p", f"Solving, for at most {self.seconds.value} s..."), self._notes())
        clock = Clock(self.seconds.value)
        self.plan = model.solve(self.instance, time_limit=clock, progress=False, **for_solve)
        summary = Markup(self.plan._repr_html_())
        self._show(tag("p", "Writing the workbook..."), summary)
        report = self.plan.report(max(clock.remaining, LEAST_ANALYSIS_SECONDS))
        workbook = workbook_bytes(self.plan.sheets(report))
        page = report_page(self.plan, report).encode(errors="xmlcharrefreplace")
        plan_link = _link("Download the plan", f"{source.stem}-plan.xlsx", workbook)
        report_link = _link("Download the report", f"{source.stem}-plan.html", page)
        self._show(tag("p", plan_link, " ", report_link), tag("p", report.decision), summary)

    def _offer_settings_of(self, model: str) -> None:
        for name, boxes in self.settings.items():
            for box in boxes.values():
                box.layout.display = None if name == model else "none"

    def _changed_settings(self, model: Model) -> dict[str, float]:
        """A setting that is left as it is must not override what the tables say."""
        values = {name: box.value for name, box in self.settings[model.name].items()}
        changed = [own.name for own in model.settings if values[own.name] != own.default]
        return {name: values[name] for name in changed}

    def _notes(self) -> Markup:
        """What the reader had to judge. A plan's summary shows the same."""
        notes = () if self.instance is None else self.instance.notes
        return join(tag("p", note) for note in notes)

    def _show(self, *parts: Markup) -> None:
        classes = "ptc-upload tex2jax_ignore mathjax_ignore"
        self.result.value = tag("div", STYLE, *parts, cls=classes, aria_live="polite")


def upload() -> Upload | HTML:
    """An upload button that reads any model's tables, solves, and offers the plan and its report.

    Returns
    -------
    widget
        Its ``instance`` and ``plan`` hold the latest upload and its result. In the book, which has
        no kernel, it only offers the templates.

    Examples
    --------
    >>> uploads = upload()
    >>> uploads.plan is None  # until a file is chosen
    True
    """
    if static():
        needs = tag("p", "Uploading needs a running notebook: start one with ptc-teach lab.")
        return HTML(str(tag("div", STYLE, needs, _invitation(DEFAULT_MODEL), cls="ptc-upload")))
    return Upload()


def _box(setting: Setting) -> Any:
    box = widgets.BoundedIntText if isinstance(setting.default, int) else widgets.BoundedFloatText
    limits = {"min": setting.least, "max": setting.most}
    return box(setting.default, description=setting.label, **limits, **WIDE)


def _menu(label: str, options: Mapping[str, str]) -> Any:
    return widgets.Dropdown(options=options, description=label, **WIDE)


@contextmanager
def _on_disk(files: Sequence[Mapping[str, Any]]) -> Iterator[Path]:
    """The one file, or a folder with all of them. An error within does not name that place."""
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
            yield path if len(files) == 1 else folder
        except InputError as error:
            plain = [
                replace(p, file="your upload") if p.file.startswith(scratch) else p
                for p in error.problems
            ]
            raise InputError(*plain) from error


def _invitation(chosen: str) -> Markup:
    link = _link("Download a template", "template.xlsx", _template(chosen))
    then = "Then upload one workbook, or all of your CSV files at once."
    others = [
        _link(model.title, f"{name}.xlsx", _template(name), "ptc-quiet")
        for name, model in registry.models().items()
        if name != chosen
    ]
    first = tag("p", link, f" ({registry.named(chosen).title}.) {then}")
    return join([first, tag("p", "Other templates:", *others)])


@cache
def _template(model: str) -> bytes:
    return workbook_bytes(registry.named(model).template().tables, to_load=True)


def _link(text: str, name: str, content: bytes, cls: str | None = None) -> Markup:
    address = f"data:{MEDIA_TYPES[Path(name).suffix]};base64,{base64.b64encode(content).decode()}"
    return tag("a", text, download=name, href=address, cls=cls)


def _problems(error: InputError) -> Markup:
    rows = [[p.file, p.row or "", p.column, p.what, p.fix] for p in error.problems[:MOST_LISTED]]
    found = counted(len(error.problems), "problem", "problems")
    first = f" These are the first {MOST_LISTED}." if len(error.problems) > MOST_LISTED else ""
    heading = tag(
        "p", tag("b", f"{found} to mend."), f" Then upload the file again.{first}", role="alert"
    )
    return join([heading, table(["File", "Row", "Column", "Problem", "Fix"], rows)])
