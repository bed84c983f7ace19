"""Which columns of a step to draw, one on each line of a picture."""

from ptc_teach.colgen.protocol import Column
from ptc_teach.colgen.step import Step
from ptc_teach.views.kit.ideas import NEW, PALE_SOLUTION
from ptc_teach.views.kit.markup import number

MOST_LINES = 14
STATES = {"new": NEW, "in use": PALE_SOLUTION}
Line = tuple[Column, str, str]  # a column, its label and its state


def lines_of(step: Step) -> tuple[list[Line], str]:
    """The new columns and the most used ones, with a note if there are more."""
    used = sorted(step.in_use, key=lambda j: -step.values[j])
    lines = [(column, "new", "new") for column in step.new_columns[:3]]
    lines += [(step.columns[j], f"{number(step.values[j])} ×", "in use") for j in used]
    note = f"the {MOST_LINES} most used of {len(lines)}" if len(lines) > MOST_LINES else ""
    return lines[:MOST_LINES], note
