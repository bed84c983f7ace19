"""A chart with the table behind it. It draws with no network, and changes no Altair setting."""

import base64
import contextlib
import functools
import hashlib
import itertools
import json
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, ParamSpec, cast

import altair as alt
import pandas as pd
from markupsafe import Markup
from platformdirs import user_cache_path

from ptc_teach.common.atomic import expanded, write_files
from ptc_teach.common.errors import InputError, at_most
from ptc_teach.views.kit.drawable import (
    Rows as Rows,
    mend_titles,
    printable,
    rows_of,
    without_reserved_names,
)
from ptc_teach.views.kit.lettering import whole_words
from ptc_teach.views.kit.markup import tag

# Okabe and Ito's colours. ``ideas`` says what each one stands for.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
SKY = "#56B4E9"
RED = "#CC3311"  # Paul Tol's, for their vermilion looks like their orange when it is pale
PINK = "#CC79A7"
YELLOW = "#F0E442"
GREY = "#8c8c8c"
END_OF_BUNDLE = "\n})(); // end of the bundle\n"
# For series that are only names. After blue these are Paul Tol's, so that none suggests an idea.
PALETTE = [BLUE, "#DDCC77", "#44AA99", "#AA4499", "#88CCEE", "#CC6677", "#999933", GREY]
STYLE = {
    "title": {"anchor": "start", "fontSize": 14},
    "range": {"category": PALETTE},
    "mark": {"color": BLUE},
    "text": {"color": "#222"},
    "view": {"stroke": None},
    "axis": {"labelFontSize": 11, "titleFontSize": 11, "titleFontWeight": "normal"},
    "axisDiscrete": {"labelExpr": whole_words("datum.label", 26), "labelLimit": 240},
    "legend": {
        "orient": "top",
        "labelFontSize": 11,
        "offset": 4,
        "symbolSize": 64,
        "titleFontWeight": "normal",
    },
}
MOST_PIXELS = 20_000  # the height or width of a PNG, before it is doubled for sharpness
P = ParamSpec("P")


def static() -> bool:
    """Whether output is for the book, which has no kernel behind it."""
    return bool(os.environ.get("PTC_STATIC"))


def on(name: str = "rows") -> alt.Chart:
    """A chart on named data. So Altair never sees the rows, nor refuses more than 5,000."""
    return alt.Chart(alt.NamedData(name))


class Spec:
    """A chart's Vega-Lite description, without its data."""

    def __init__(self, chart: Any) -> None:
        self.body: dict[str, Any] = without_reserved_names(chart.to_dict(validate=False))
        mend_titles(self.body)
        self.body["config"] = STYLE
        self.key = hashlib.sha256(json.dumps(self.body).encode()).hexdigest()[:12]


def spec(build: Callable[P, Any]) -> Callable[P, Spec]:
    """Build a chart once for each set of arguments: Altair takes far longer than the drawing."""

    @functools.lru_cache(maxsize=32)
    def cached(*args: Any, **kwargs: Any) -> Spec:
        return Spec(build(*args, **kwargs))

    return cast(Callable[P, Spec], cached)


@dataclass(frozen=True, repr=False)
class Figure:
    """A chart. ``table`` is its data, ``altair`` the chart to restyle, and ``save`` writes it.

    It displays by itself in a notebook. The functions of ``views.charts`` make one, and so does
    ``Figure.of``.

    Attributes
    ----------
    spec
        The chart's description, without its data.
    data
        The rows of each data set that the description names.
    tabulate
        Makes ``table``. Without it, that is the first data set.
    inputs
        The files that the data came from, which ``save`` refuses to replace.

    Examples
    --------
    >>> fares = pd.DataFrame({"product": ["flex", "saver"], "fare": [320, 90]})
    >>> chart = on().mark_bar().encode(x="fare:Q", y="product:N").properties(title="Fares")
    >>> figure = Figure.of(chart, fares)
    >>> figure.title, figure.table["fare"].tolist()
    ('Fares', [320, 90])
    """

    spec: Spec
    data: dict[str, Rows]
    tabulate: Callable[[], pd.DataFrame] | None = None
    inputs: tuple[Path, ...] = ()

    @staticmethod
    def of(chart: Any, rows: pd.DataFrame, table: pd.DataFrame | None = None) -> "Figure":
        """A figure from a chart made with ``on()``, its rows, and the table if that is another."""
        kept = (rows if table is None else table).copy()
        return Figure(Spec(chart), Figure.rows_of(rows), tabulate=kept.copy)

    @staticmethod
    def rows_of(table: pd.DataFrame) -> dict[str, Rows]:
        return {"rows": rows_of(table)}

    @property
    def title(self) -> str:
        title = self.spec.body.get("title", "Chart")
        return str(title.get("text", "Chart") if isinstance(title, dict) else title)

    @property
    def table(self) -> pd.DataFrame:
        """The data behind the chart, as a copy."""
        if self.tabulate:
            return self.tabulate()
        datasets = self.data or self.spec.body.get("datasets", {})
        rows = next(iter(datasets.values()), [])
        return pd.DataFrame(rows).drop(columns=["pick", "lit"], errors="ignore")

    def to_dict(self) -> dict[str, Any]:
        """The whole Vega-Lite description, data included."""
        single = "mark" in self.spec.body or "layer" in self.spec.body
        size = {"width": 480, "height": 260} if single else {}
        datasets = self.spec.body.get("datasets", {}) | without_reserved_names(self.data)
        return dict(printable(size | self.spec.body | {"datasets": datasets}))

    @property
    def altair(self) -> Any:
        """The same as an Altair chart, data included."""
        return alt.Chart.from_dict(self.to_dict())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an SVG, PNG or PDF file, or an HTML page that needs no network.

        Parameters
        ----------
        path
            Its ending chooses the form.

        Raises
        ------
        InputError
            For any other ending, or if the file cannot be written.
        """
        target = expanded(path)
        write_files({target: self.bytes_for(target)}, self.inputs)

    def bytes_for(self, path: Path) -> bytes:
        """The figure in the form that the path names."""
        return picture_bytes(path, self.title, self.html, self._svg)

    def _svg(self) -> str:
        import vl_convert

        return vl_convert.vegalite_to_svg(self.to_dict())

    def html(self) -> Markup:
        """Markup that draws the figure on a page that has loaded ``vega()``."""
        return Markup(
            '<div style="overflow-x:auto;background:white"></div><script>'
            "vegaEmbed(document.currentScript.previousElementSibling, "
            f"{for_script(self.to_dict())}, "
            '{renderer: "svg", actions: false})</script>'
        )

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        if static():
            return {"text/html": str(self.html())}
        # JupyterLab has this renderer built in. Altair's own fetches its scripts from the network.
        described = self.to_dict() | {"$schema": "https://vega.github.io/schema/vega-lite/v5.json"}
        bundle = {"application/vnd.vegalite.v5+json": described, "text/plain": repr(self)}
        with contextlib.suppress(InputError):  # GitHub and nbconvert show only pictures
            bundle["image/png"] = base64.b64encode(_picture(self._svg, ".png", scale=1)).decode()
        return bundle

    def __repr__(self) -> str:
        return "<Figure: .table is its data, .save(path) writes it>"


def picture_bytes(
    path: Path, title: str, html: Callable[[], Markup], svg: Callable[[], str]
) -> bytes:
    """A chart or a drawing in the form that the path names."""
    form = path.suffix.lower()
    if form == ".html":
        return page(title, html()).encode(errors="xmlcharrefreplace")
    if form not in (".svg", ".png", ".pdf"):
        raise InputError(f"Cannot save a chart as '{path.name}'. Use .svg, .png, .pdf or .html.")
    return _picture(svg, form, scale=2)


def _picture(make_svg: Callable[[], str], form: str, scale: int) -> bytes:
    import vl_convert

    try:
        svg = str(make_svg())
        if form == ".svg":
            return svg.encode()
        if form == ".pdf":
            return vl_convert.svg_to_pdf(svg)
        sides = re.findall(r' (?:width|height)="([0-9.]+)"', svg[: svg.index(">")])
        longest = max(map(float, sides), default=0)
        at_most("The picture's length in pixels", longest, MOST_PIXELS, "Save it as .svg.")
        return vl_convert.svg_to_png(svg, scale=scale)
    except InputError:
        raise
    except (ValueError, RuntimeError) as error:
        reason = " ".join(str(error).splitlines()[:2])
        raise InputError(f"The chart cannot be drawn. {reason}") from error


def for_script(data: object) -> str:
    """JSON that cannot end the script element that it stands in."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def palette(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name. They repeat if there are many."""
    return dict(zip(names, itertools.cycle(PALETTE)))


@functools.cache
def vega() -> str:
    """Vega, Vega-Lite and Vega-Embed as one script that sets ``window.vegaEmbed``.

    Bundling takes two seconds, so the result is kept in the user's cache folder if it can be.
    """
    import vl_convert

    kept = user_cache_path("ptc_teach") / f"vega-{version('vl-convert-python')}.js"
    with contextlib.suppress(OSError, UnicodeError):
        script = kept.read_text(encoding="utf-8")
        if script.endswith(END_OF_BUNDLE):  # and so it is whole
            return script
    script = f"(() => {{{vl_convert.javascript_bundle()}{END_OF_BUNDLE}"  # type: ignore[call-arg]
    with contextlib.suppress(InputError, OSError):
        write_files({kept: script.encode()})
    return script


def asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


@functools.cache
def scripts() -> str:
    """All the JavaScript that figures and boards need."""
    return vega() + asset("board.js")


def page(title: str, body: Markup) -> str:
    """A whole HTML page that holds everything it needs."""
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{tag('title', title)}<style>{asset('board.css')}</style><script>{scripts()}</script>"
        "</head>"
        f'<body class="ptc-page">{body}</body></html>'
    )
