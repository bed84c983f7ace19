"""The explorer's tabs that only show: the overview, the duals over time and the integer plan."""

import math

from ptc_teach.colgen.extensions import details_of
from ptc_teach.contract.reports import counted
from ptc_teach.views.explorer import over_time, overview
from ptc_teach.views.explorer.narration import integer_story
from ptc_teach.views.explorer.session import ShownStep
from ptc_teach.views.kit.board import Frame
from ptc_teach.views.kit.markup import Html, button, number, plot, table, tag

MOST_LISTED = 200


def main(moment: ShownStep) -> Frame:
    """Four views. While something is selected, its story takes the place of pricing."""
    words = moment.lens.words
    figures = {
        "convergence": overview.convergence(moment),
        "duals": overview.duals(moment),
        "columns": overview.columns(moment),
    }
    boxes = [
        plot("convergence", "Line chart of the master's value and the bound, by step"),
        plot("duals", f"Bar chart of the duals, by {words.row}"),
        plot("columns", f"Matrix of the generated {words.columns}"),
    ]
    if moment.lane is None and moment.column is None:
        figures["pricing"] = overview.pricing(moment)
        boxes.append(plot("pricing", f"Bar chart of the best reduced cost of each {words.source}"))
    else:
        figures["path"] = over_time.path(moment)
        boxes.append(_selection(moment))
    return Frame([tag("div", *boxes, cls="ptc-grid"), _note(moment)], figures)


def along_the_steps(moment: ShownStep) -> Frame:
    figures = {"heat map": over_time.heat_map(moment), "gap": over_time.gap(moment)}
    side = [plot("gap", "The gap by step, on a logarithmic scale", "ptc-tall")]
    if moment.lane is not None or moment.column is not None:
        figures["path"] = over_time.path(moment)
        side = [plot("gap", "The gap by step, on a logarithmic scale"), _selection(moment)]
    heat_map = plot("heat map", "Heat map of the duals, rows by steps", "ptc-tall")
    return Frame([tag("div", heat_map, tag("div", *side), cls="ptc-grid"), _note(moment)], figures)


def _note(moment: ShownStep) -> Html:
    return tag("p", moment.lens.note, cls="ptc-note") if moment.lens.note else Html("")


def _selection(moment: ShownStep) -> Html:
    lens = moment.lens
    words = moment.lens.words
    if moment.column is not None:
        column = moment.columns[moment.column]
        born = moment.birth(moment.column)
        values = moment.step.values
        use = (
            f"used {number(values[moment.column])} times" if moment.column < len(values) else "new"
        )
        details = details_of(lens.formulation, moment.step.rows, column)
        name = f"{words.column.capitalize()} {moment.column + 1}"
        birth = f"born at step {born}" if born else "there from the start"
        text = f" ({column.source}), {birth}, {use}: {'; '.join(details[:MOST_LISTED])}".replace(
            " ()", ""
        )
    else:
        users = sum(moment.lane in lens.column(column)[1] for column in moment.columns)
        name = lens.names[moment.lane or 0]
        text = f" is in {counted(users, words.column, words.columns)}, lit in the matrix."
    heading = tag(
        "div", tag("span", tag("b", name), text), button("Close", "pick", data_key="Escape")
    )
    return tag("div", heading, plot("path", "The selection's path, by step"), cls="ptc-detail")


def plan(moment: ShownStep) -> Frame:
    solution = moment.integer
    words = moment.lens.words
    if solution is None:
        return Frame(
            [tag("p", "The plan in whole numbers comes after the last step. Run to the end.")]
        )
    if math.isnan(solution.objective):
        return Frame([tag("p", integer_story(solution, words))])
    largest = sorted(solution.quantities, key=lambda pair: -pair[1])
    lines = [
        [quantity, column.source, moment.lens.column(column)[0], number(quantity * column.cost)]
        for column, quantity in largest[:MOST_LISTED]
    ]
    text = (
        f"The integer phase chooses among the {len(moment.columns):,} generated {words.columns} "
        f"alone, and takes {len(largest):,} of them."
    )
    if solution.status != "optimal":
        text += " A better plan may exist, with columns that the relaxation never needed."
    if len(largest) > MOST_LISTED:
        text += f" These are the {MOST_LISTED} largest."
    listed = table(["quantity", words.source, words.column, words.objective], lines, "ptc-figures")
    return Frame([tag("div", tag("p", text), listed, cls="ptc-scroll", tabindex=0)])
