"""Cutting stock: patterns as cut rolls."""

from collections.abc import Sequence

from ptc_teach.classics import CuttingStock
from ptc_teach.views.kit.column_lines import STATES, Line, lines_of
from ptc_teach.views.kit.figure import Figure
from ptc_teach.views.kit.model_views import ModelViews, Tab
from ptc_teach.views.kit.strips import Strip, strips


def rolls(model: CuttingStock, lines: Sequence[Line], note: str = "") -> Figure:
    """Each pattern as a roll with its cuts."""
    shown = []
    for column, label, state in lines:
        cuts = model.cuts(column)
        pieces = [(width, f"{width:g}", state) for width in cuts]
        if len(cuts) > 60:  # too fine to draw one by one
            pieces = [
                (n * model.widths[i], f"{n} × {model.widths[i]:g}", state) for i, n in column.data
            ]
        shown.append(Strip.end_to_end(label, [*pieces, (model.roll - sum(cuts), "", "waste")]))
    meanings = STATES | {"waste": "#bbbbbb"}
    return strips(shown, "Patterns as cut rolls", "width", (0, model.roll), meanings, note)


VIEWS = ModelViews(tab=Tab("Rolls", lambda model, step: rolls(model, *lines_of(step))))
