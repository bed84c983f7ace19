"""Give the book the static form of every widget, and the scripts that draw it with no network."""

import os
from pathlib import Path

from sphinx.application import Sphinx

from ptc_teach.views.kit.figure import asset, scripts

# The static explorer is laid out for a projector, so it gets more room than the theme's text.
WIDER = """
.bd-page-width { max-width: 110rem; }
.bd-main .bd-content .bd-article-container { max-width: 66em; }
.bd-sidebar-primary { max-width: 17rem; }
@media (max-width: 1500px) { .bd-sidebar-secondary { display: none; } }
.bd-article dt, .bd-article dd { overflow-wrap: anywhere; }
.bd-article dl.field-list { display: block !important; }
.bd-article dd code span.pre { white-space: normal; }
.cell_output .text_html { overflow-x: auto; }
.bd-article td.text-right { white-space: nowrap; }
div.cell_output table.dataframe { margin: 0.5em 0 1em; font-size: 0.9em; }
div.cell_output table.dataframe :is(th, td) { padding: 0.2em 0.7em; text-align: right; }
.bd-article details:not([class]) { margin: 0.5em 0 1.5em; }
.bd-article details:not([class]) > summary { cursor: pointer; }
div.cell_output .ptc-board table { table-layout: auto; margin-left: 0; }
"""


def write_assets(app: Sphinx) -> None:
    static = Path(app.outdir) / "_static"
    static.mkdir(parents=True, exist_ok=True)
    (static / "ptc.js").write_text(scripts(), encoding="utf-8")
    (static / "ptc.css").write_text(asset("board.css") + WIDER, encoding="utf-8")
    app.add_js_file("ptc.js")
    app.add_css_file("ptc.css")


def setup(app: Sphinx) -> None:
    os.environ["PTC_STATIC"] = "1"
    app.connect("builder-inited", write_assets)
