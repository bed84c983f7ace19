"""A step in plain words, with its own numbers."""

import math

from ptc_teach.colgen.integer import IntegerSolution
from ptc_teach.colgen.pricing import gain
from ptc_teach.colgen.protocol import Column, Words
from ptc_teach.colgen.step import PAUSED, Step
from ptc_teach.contract.reports import counted
from ptc_teach.views.explorer.session import ShownStep, best_of, reduced_cost
from ptc_teach.views.kit.cards import row_name
from ptc_teach.views.kit.lettering import shortened
from ptc_teach.views.kit.markup import number, percent

LABEL_EMS = 42


def story(shown: ShownStep) -> str:
    """What the master found, what pricing found, and why the run goes on or stops."""
    step = shown.step
    if not step.solved and step.status in PAUSED:
        return f"{step.reason} Its master was not solved by then, so there are no duals."
    if not step.solved:
        return step.reason
    parts = [_master(shown), _since_last_step(shown)]
    if not shown.priced:
        parts.append(f"Before pricing answers: which {shown.words.column} would you add?")
    else:
        parts.append(_pricing(shown))
    if shown.integer:
        parts.append(integer_story(shown.integer, shown.words))
    return " ".join(part for part in parts if part)


def integer_story(solution: IntegerSolution, words: Words) -> str:
    if math.isnan(solution.objective):
        return f"The integer phase found no integer solution among these {words.columns}."
    gap = f"an integer gap of {percent(solution.gap)} to the bound"
    if solution.status == "optimal":
        gap = "optimal: the bound allows no better"
    return f"The integer plan's {words.objective} is {number(solution.objective)}, {gap}."


def _master(shown: ShownStep) -> str:
    step = shown.step
    words = shown.words
    if step.first_phase:
        return (
            "This is a first phase: the master ignores all costs and minimises its artificial "
            f"columns, which still cover {number(step.artificial)}. Its duals point to what is "
            f"missing, and reduced costs leave out the {words.objective}."
        )
    if step.artificial:
        return (
            f"The master's {words.columns} fall short of its rows by {number(step.artificial)}. "
            "Artificial columns fill in at a penalty, and the duals point to what is missing."
        )
    if not step.columns:
        return (
            f"The master has no {words.columns} yet, so its {words.objective} and all duals are 0."
        )
    used = f"{len(step.in_use):,} of its {counted(len(step.columns), words.column, words.columns)}"
    if len(step.columns) == len(step.in_use) == 1:
        used = f"its one {words.column}"
    text = f"The master uses {used}, for {words.objective} {number(step.objective)}"
    if not step.dual_values.any():
        return f"{text}; all duals are 0."
    top = int(abs(step.dual_values).argmax())
    row = row_name(words, step, top)
    return f"{text}; the largest dual is {number(step.dual_values[top])}, at {row}."


def _since_last_step(shown: ShownStep) -> str:
    if len(shown.steps) < 2 or shown.step.artificial:
        return ""
    before, step = shown.steps[-2:]
    words = shown.words
    if not before.solved:
        return ""
    if before.artificial:  # its value held a penalty, so the two cannot be compared
        gone = "The artificial columns are gone."
        return f"{gone} Costs count again." if before.first_phase else gone
    change = step.objective - before.objective
    moved = abs(change) > 1e-9 * abs(step.objective)
    best = best_of(before.new_columns, shown.sign)
    if before.chosen_by == "hand" and best:
        cost = number(best.reduced_cost or 0, signed=True)
        if moved:
            return f"Your {words.column} changed the {words.objective} by {number(change, True)}."
        if gain(best, shown.sign) <= 1e-9 * abs(best.cost):
            return (
                f"Nothing moved: your {words.column} had reduced cost {cost}, so at the duals' "
                "prices it gave no more than it took, and the master has no reason to use it."
            )
    if moved or not best:
        return ""
    return (
        f"This step is degenerate: the rows left no room for the {words.column} that had just "
        f"joined, so the duals moved and the {words.objective} did not."
    )


def _pricing(shown: ShownStep) -> str:
    step = shown.step
    words = shown.words
    if step.status == "optimal":
        side = "positive" if shown.sign > 0 else "negative"
        return (
            f"No {words.column} has a {side} reduced cost, so the run stops: "
            f"{number(step.objective)} is optimal for the relaxation."
        )
    if not step.new_columns:
        return step.reason
    best = step.new_columns[0]
    if step.chosen_by == "hand":
        return f"Here you added {_named(shown, best)}."
    who = "Your pricing" if step.chosen_by == "your pricing" else "Pricing"
    if step.smoothed and step.smoothed.alpha:
        who += f", with the duals smoothed by {step.smoothed.alpha:.2f},"
    if step.smoothed and step.smoothed.mispricings:
        mispricings = counted(step.smoothed.mispricings, "mispricing", "mispricings")
        who = f"After {mispricings}, {who.lower()}"
    count = len(step.new_columns)
    found = f"{count} improving {words.columns}, led by" if count > 1 else "one that improves:"
    ending = step.reason or "So the run goes on."
    return f"{who} finds {found} {_named(shown, best)}.{_rival(shown, step, best)} {ending}"


def _rival(shown: ShownStep, step: Step, best: Column) -> str:
    """What the model's own pricing found, if a student's pricing did worse."""
    if step.chosen_by != "your pricing":
        return ""
    theirs = best_of(step.candidates, shown.sign) or best
    if gain(theirs, shown.sign) <= gain(best, shown.sign) + 1e-9:
        return ""
    return f" The built-in pricing reaches {number(theirs.reduced_cost or 0, signed=True)}."


def _named(shown: ShownStep, column: Column) -> str:
    label = shortened(shown.label(column), LABEL_EMS)
    cost = reduced_cost(column, shown.step) if shown.step.first_phase else column.reduced_cost
    return f"{label}, with reduced cost {number(cost or 0, signed=True)}"
