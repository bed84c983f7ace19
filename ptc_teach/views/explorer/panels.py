"""The explorer's tabs that only show: the overview, pricing, the duals over time and the plan."""

import math

from markupsafe import Markup

from ptc_teach.colgen.extensions import details_of
from ptc_teach.contract.reports import counted
from ptc_teach.models import registry
from ptc_teach.views.explorer import column_charts, over_time, overview
from ptc_teach.views.explorer.narration import integer_story
from ptc_teach.views.explorer.session import ShownStep, best_of
from ptc_teach.views.kit.board import Frame, said
from ptc_teach.views.kit.markup import button, number, plot, table, tag
from ptc_teach.views.kit.model_views import views_of

MOST_LISTED = 200


def main(shown: ShownStep) -> Frame:
    """Four views. While something is selected, its story takes the place of pricing."""
    words = shown.words
    figures = {
        "convergence": overview.convergence(shown),
        "duals": overview.duals(shown),
        "columns": column_charts.columns(shown),
    }
    if shown.lane is None and shown.column is None:
        figures["pricing"] = column_charts.pricing(shown)
        fourth = plot("pricing", f"Bar chart of the best reduced cost of each {words.source}")
    else:
        figures["path"] = over_time.path(shown)
        fourth = _selection(shown)
    first = plot("convergence", "Line chart of the master's value and the bound, by step")
    boxes = [
        tag("div", first, fourth),
        plot("duals", f"Bar chart of the duals, by {words.row}", "ptc-tall"),
        plot("columns", f"Matrix of the generated {words.columns}", "ptc-tall"),
    ]
    return Frame([tag("div", *boxes, cls="ptc-grid ptc-three"), _note(shown)], figures)


def at_work(shown: ShownStep) -> Frame:
    """How pricing found its column, as the model draws it; or why there is no picture."""
    model = shown.chart_rows.formulation
    draw = views_of(registry.model_of(model)).at_work
    if not shown.step.solved:
        return said(shown.step.reason)
    if not shown.priced:
        return said("Pricing has not answered yet. Press Step to watch it.")
    if shown.step.first_phase:
        return said("In a first phase pricing ignores the costs. Step on to watch it at work.")
    best = best_of(shown.step.candidates, shown.sign)
    if draw is None or best is None:
        return said("Pricing has nothing to offer here.")
    drawing = draw(model, shown.step, best)
    if isinstance(drawing, str):
        return said(drawing)
    return Frame([drawing.html("pricing at work")], drawings={"pricing at work": drawing})


def along_the_steps(shown: ShownStep) -> Frame:
    figures = {"heat map": over_time.heat_map(shown), "gap": over_time.gap(shown)}
    gap_label = "The LP gap by step, on a logarithmic scale"
    if shown.lane is None and shown.column is None:
        side = [plot("gap", gap_label, "ptc-tall")]
    else:
        figures["path"] = over_time.path(shown)
        side = [plot("gap", gap_label), _selection(shown)]
    heat_map = plot("heat map", "Heat map of the duals, rows by steps", "ptc-tall")
    return Frame([tag("div", heat_map, tag("div", *side), cls="ptc-grid"), _note(shown)], figures)


def _note(shown: ShownStep) -> Markup:
    note = shown.chart_rows.note
    return tag("p", note, cls="ptc-note") if note else Markup()


def _selection(shown: ShownStep) -> Markup:
    if shown.column is None:
        about = _about_lane(shown, shown.lane or 0)
    else:
        about = _about_column(shown, shown.column)
    heading = tag("div", about, button("Close", "pick", data_key="Escape"))
    return tag("div", heading, plot("path", "The selection's path, by step"), cls="ptc-detail")


def _about_lane(shown: ShownStep, lane: int) -> Markup:
    chart_rows = shown.chart_rows
    users = sum(lane in chart_rows.column(column).lanes for column in shown.columns)
    text = f" is in {counted(users, shown.words.column, shown.words.columns)}, lit in the matrix."
    return tag("span", tag("b", chart_rows.names[lane]), text)


def _about_column(shown: ShownStep, position: int) -> Markup:
    column = shown.columns[position]
    name = f"{shown.words.column.capitalize()} {position + 1}"
    source = f" ({column.source})" if str(column.source) else ""
    born = shown.birth(position)
    birth = f"generated at step {born}" if born else "there from the start"
    values = shown.step.values
    use = f"used {number(values[position])} times" if position < len(values) else "new"
    details = details_of(shown.chart_rows.formulation, shown.step.rows, column)
    text = f"{source}, {birth}, {use}: {'; '.join(details[:MOST_LISTED])}"
    return tag("span", tag("b", name), text)


def plan(shown: ShownStep) -> Frame:
    solution = shown.integer
    words = shown.words
    if solution is None:
        return said("The integer plan comes after the last step. Run to the end.")
    if math.isnan(solution.objective):
        return said(integer_story(solution, words))
    largest = sorted(solution.quantities, key=lambda pair: -pair[1])
    lines = [
        [quantity, column.source, shown.label(column), number(quantity * column.cost)]
        for column, quantity in largest[:MOST_LISTED]
    ]
    text = (
        f"The integer phase chooses among the {len(shown.columns):,} generated {words.columns} "
        f"alone, and takes {len(largest):,} of them."
    )
    if solution.status != "optimal":
        text += " A better plan may exist, with columns that the relaxation never needed."
    if len(largest) > MOST_LISTED:
        text += f" These are the {MOST_LISTED} largest."
    listed = table(["quantity", words.source, words.column, words.objective], lines, "ptc-figures")
    return Frame([tag("div", tag("p", text), listed, cls="ptc-scroll", tabindex=0)])
