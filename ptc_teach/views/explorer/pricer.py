"""Be the pricer: pick what goes into a column, and watch its reduced cost add up."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from markupsafe import Markup

from ptc_teach.colgen.extensions import Buildable
from ptc_teach.colgen.pricing import gain
from ptc_teach.colgen.protocol import Choice, Column
from ptc_teach.colgen.step import Step
from ptc_teach.common.errors import InputError, whole
from ptc_teach.views.explorer.session import ShownStep, as_seen
from ptc_teach.views.kit.board import Frame
from ptc_teach.views.kit.markup import button, join, menu, number, number_box, table, tag

MOST_IN_A_GROUP = 25


class Pricer:
    """The student's picks so far."""

    def __init__(self, model: Buildable) -> None:
        self.model = model
        self.source = next(iter(model.sources()))
        self.picks: dict[str, int] = {}
        self.remark = ""

    def act(self, action: str, value: str, shown: ShownStep) -> None:
        self.remark = ""
        if action in ("source", "clear"):
            self.source = list(self.model.sources())[int(value)]
            self.picks = {}
        elif action == "hint":
            self._hint(shown)
        else:
            verb, _, position = action.partition(" ")
            choice = self.model.choices(self.source, shown.step.dual_values)[int(position)]
            if verb == "toggle":
                self.picks[choice.name] = 1 - self.picks.get(choice.name, 0)
            else:
                self.picks[choice.name] = whole(choice.name, float(value or 0), least=0)

    def _hint(self, shown: ShownStep) -> None:
        best = max(shown.step.candidates, key=lambda c: gain(c, shown.sign), default=None)
        if best is None:
            self.remark = "Pricing has nothing to offer here."
            return
        self.source = best.source
        self.picks = dict(self.model.picks(best))
        self.remark = "This is what pricing would choose."
        if shown.step.status == "optimal":
            self.remark += " Even this does not improve, and that is why the run is over."

    def column(self) -> Column:
        """The picks as a column, or an ``InputError`` with the rule that they break."""
        column = self.model.assemble(self.source, self.picks)
        self.model.check(column)
        return column

    def panel(self, shown: ShownStep) -> Frame:
        if not shown.step.solved:
            return Frame([tag("p", shown.step.reason)])
        rules = self.model.sources()
        words = shown.words
        position = list(rules).index(self.source)
        options = {str(k): name for k, name in enumerate(rules)}
        top = tag(
            "div",
            menu(words.source.capitalize(), "source", options, position),
            tag("span", f"needs {rules[self.source]}"),
            cls="ptc-bar",
        )
        note = tag("p", f"Beside each name: {words.pick}.", cls="ptc-note")
        actions = tag(
            "div",
            button("Add to the master", "add", cls="ptc-main"),
            button("Hint", "hint"),
            button("Clear", "clear", position),
            cls="ptc-bar",
        )
        left = tag("div", top, note, *self._chips(shown), cls="ptc-scroll")
        right = tag("div", actions, self._account(shown), cls="ptc-scroll")
        return Frame([tag("div", left, right, cls="ptc-grid")])

    def _chips(self, shown: ShownStep) -> list[Markup]:
        """A line for each group, with its best choices and those that are picked."""
        lines = []
        choices = enumerate(self._choices(shown.step))
        for group, members in groupby(choices, key=lambda pair: pair[1].group):
            listed = list(members)
            best = sorted(listed, key=lambda pair: -shown.sign * pair[1].gain)[:MOST_IN_A_GROUP]
            top = {k for k, _ in best}
            chips = [self._chip(k, c) for k, c in listed if k in top or self.picks.get(c.name)]
            more = f"(the best {len(best)} of {len(listed)})" if len(best) < len(listed) else None
            line = [tag("b", group), *chips, more]
            lines.append(tag("div", *line, cls="ptc-chips", role="group", aria_label=group))
        return lines

    def _choices(self, step: Step) -> Sequence[Choice]:
        choices = self.model.choices(self.source, step.dual_values)
        if not step.first_phase:
            return choices
        # With all duals at 0, a pick's gain is its cost, which the first phase leaves out.
        costs = {c.name: c.gain for c in self.model.choices(self.source, 0 * step.dual_values)}
        return [replace(choice, gain=choice.gain - costs.get(choice.name, 0)) for choice in choices]

    def _chip(self, position: int, choice: Choice) -> Markup:
        label = join([choice.name, " ", tag("small", number(choice.gain, signed=True))])
        count = self.picks.get(choice.name, 0)
        if choice.most == 1:
            return button(label, f"toggle {position}", pressed=count > 0)
        return number_box(label, f"count {position}", count, choice.name, min=0, max=choice.most)

    def _account(self, shown: ShownStep) -> Markup:
        """The reduced cost c - sum_i π_i a_i of the picks, term by term."""
        step = shown.step
        words = shown.words
        column = self.model.assemble(self.source, self.picks)
        duals = step.dual_values.tolist()
        total = as_seen(column, step).cost
        start = f"Its {words.objective}"
        if step.first_phase:
            start += ", which a first phase ignores"
        lines: list[list[object]] = [[start, number(total), number(total)]]
        for i, a in column.entries:
            total -= duals[i] * a
            times = "" if a == 1 else f" × {number(a)}"
            term = number(-duals[i] * a, signed=True)
            lines.append([f"dual of {step.rows[i].name}{times}", term, number(total)])
        try:
            self.model.check(column)
        except InputError as error:
            verdict = f"Not yet valid. {error}"
        else:
            good = shown.sign * total > 1e-9 * abs(as_seen(column, step).cost)
            verdict = "It can improve the master." if good else "It will not improve the master."
        headline = tag("b", f"Reduced cost {number(total, signed=True)}. ")
        sums = table(["Term", "adds", "so far"], lines, "ptc-figures")
        return join([tag("p", headline, f"{verdict} {self.remark}", aria_live="polite"), sums])
