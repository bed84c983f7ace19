"""Be the pricer: pick what goes into a column, and watch its reduced cost add up."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from markupsafe import Markup

from ptc_teach.colgen.extensions import Buildable
from ptc_teach.colgen.protocol import Choice, Column
from ptc_teach.colgen.step import Step
from ptc_teach.common.errors import InputError, whole
from ptc_teach.views.explorer.session import ShownStep, as_seen, best_of, reduced_cost
from ptc_teach.views.kit.board import Frame, said
from ptc_teach.views.kit.cards import row_name, spelt_out
from ptc_teach.views.kit.markup import (
    button,
    difference,
    join,
    menu,
    number,
    number_box,
    table,
    tag,
)
from ptc_teach.views.kit.model_views import problem_of

MOST_IN_A_GROUP = 25
HINTS = ("Hint", "Another hint", "Show the answer")
Term = tuple[str, str, float]  # of a reduced cost: its name, its working and its amount


class Pricer:
    """The student's picks so far."""

    def __init__(self, model: Buildable) -> None:
        self.model = model
        self.source = next(iter(model.sources()))
        self.picks: dict[str, int] = {}
        self.remark = ""
        self._hints: tuple[bytes, int] = b"", 0  # the duals that they were given for, and how many

    def act(self, action: str, value: str, shown: ShownStep) -> None:
        self.remark = ""
        if action in ("source", "clear"):
            self.source = list(self.model.sources())[int(value)]
            self.picks = {}
        elif action == "hint":
            self._hint(shown, self._hints_given(shown.step))
        else:
            verb, _, position = action.partition(" ")
            choice = self.model.choices(self.source, shown.step.dual_values)[int(position)]
            if verb == "toggle":
                self.picks[choice.name] = 1 - self.picks.get(choice.name, 0)
            else:
                self.picks[choice.name] = whole(choice.name, float(value or 0), least=0)

    def _hints_given(self, step: Step) -> int:
        duals, count = self._hints
        return count if duals == step.dual_values.tobytes() else 0

    def _hint(self, shown: ShownStep, given: int) -> None:
        """First where to look and what can be reached, then one pick, and only then all."""
        best = best_of(shown.step.candidates, shown.sign)
        if best is None:
            self.remark = "Pricing has nothing to offer here."
            return
        self._hints = shown.step.dual_values.tobytes(), min(given + 1, len(HINTS) - 1)
        if best.source != self.source:
            self.source = best.source
            self.picks = {}
        picks = dict(self.model.picks(best))
        if given == 0:
            move = "raise" if shown.sign > 0 else "lower"
            target = number(reduced_cost(best, shown.step), signed=True)
            self.remark = (
                f"With this {shown.words.source} you can reach {target}. Look for the picks that "
                f"{move} the reduced cost most, within what is allowed."
            )
        elif given == 1:
            held = [choice for choice in self._choices(shown.step) if picks.get(choice.name)]
            first = max(held, key=lambda choice: shown.sign * choice.gain, default=None)
            name = spelt_out(shown.words, first.name) if first else "nothing at all"
            self.remark = f"The best one holds {name}."
        else:
            self.picks = picks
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
            return said(shown.step.reason)
        rules = self.model.sources()
        words = shown.words
        position = list(rules).index(self.source)
        options = {str(k): name for k, name in enumerate(rules)}
        top = tag(
            "div",
            menu(words.source.capitalize(), "source", options, position),
            button("Clear", "clear", position),
            tag("span", f"Allowed: {rules[self.source]}"),
            cls="ptc-bar",
        )
        side = "above" if shown.sign > 0 else "below"
        goal = tag("b", f"Build one {words.column} with a reduced cost {side} 0. ")
        note = tag("p", goal, f"Under each name: {words.pick}.", cls="ptc-note")
        actions = tag(
            "div",
            button("Add to the master", "add", cls="ptc-main"),
            button(HINTS[self._hints_given(shown.step)], "hint"),
            cls="ptc-bar",
        )
        left = tag("div", top, note, *self._chips(shown), cls="ptc-scroll")
        problem = tag("p", problem_of(shown.chart_rows.formulation), cls="ptc-note")
        right = tag("div", actions, self._account(shown), problem, cls="ptc-scroll")
        return Frame([tag("div", left, right, cls="ptc-grid ptc-picks")])

    def _chips(self, shown: ShownStep) -> list[Markup]:
        """A line for each group, with its best choices and those that are picked."""
        lines = []
        choices = enumerate(self._choices(shown.step))
        own = self._own_parts(shown.step)
        for group, members in groupby(choices, key=lambda pair: pair[1].group):
            listed = list(members)
            best = sorted(listed, key=lambda pair: -shown.sign * pair[1].gain)[:MOST_IN_A_GROUP]
            top = {k for k, _ in best}
            offered = [(k, c) for k, c in listed if k in top or self.picks.get(c.name)]
            chips = [self._chip(shown, k, c, own.get(c.name, 0.0)) for k, c in offered]
            more = f"(the best {len(best)} of {len(listed)})" if len(best) < len(listed) else None
            picked = sum(self.picks.get(choice.name, 0) for _, choice in listed)
            heading = tag("span", tag("b", group), " ", tag("small", f"{picked:,} in all"))
            line = [heading, tag("div", *chips, more)]
            lines.append(tag("div", *line, cls="ptc-chips", role="group", aria_label=group))
        return lines

    def _without_duals(self, step: Step) -> dict[str, float]:
        """What each pick adds while all duals are 0: its part of the column's cost."""
        return {c.name: c.gain for c in self.model.choices(self.source, 0 * step.dual_values)}

    def _own_parts(self, step: Step) -> dict[str, float]:
        return {} if step.first_phase else self._without_duals(step)

    def _choices(self, step: Step) -> Sequence[Choice]:
        choices = self.model.choices(self.source, step.dual_values)
        if not step.first_phase:
            return choices
        costs = self._without_duals(step)  # which the first phase leaves out
        return [replace(choice, gain=choice.gain - costs.get(choice.name, 0)) for choice in choices]

    def _chip(self, shown: ShownStep, position: int, choice: Choice, own: float) -> Markup:
        figure = number(choice.gain, signed=True)
        if own:
            figure = f"{difference(own, own - choice.gain)} = {figure}"
        name = spelt_out(shown.words, choice.name)
        count = self.picks.get(choice.name, 0)
        if choice.most == 1:
            label = tag("span", name, " ", tag("small", figure))
            return button(label, f"toggle {position}", pressed=count > 0)
        label = tag("span", name, " ", tag("small", f"{figure}, at most {choice.most:,}"))
        return number_box(label, f"count {position}", count, choice.name, min=0, max=choice.most)

    def _account(self, shown: ShownStep) -> Markup:
        """The reduced cost c - sum_i π_i a_i of the picks, term by term."""
        step = shown.step
        column = self.model.assemble(self.source, self.picks)
        # Where picks take shares of rows, as offers do, they affect each other and do not add up.
        adds_up = all(a % 1 == 0 for _, a in column.entries)
        terms = self._by_pick(shown, column) if adds_up else _by_row(shown, column)
        total = 0.0
        lines = []
        for name, working, amount in terms:
            total += amount
            term = join([name, " ", tag("small", working, cls="ptc-term")])
            lines.append([term, number(amount, signed=True), number(total)])
        try:
            self.model.check(column)
        except InputError as error:
            verdict = f"Not yet valid. {error}"
        else:
            good = shown.sign * total > 1e-9 * abs(as_seen(column, step).cost)
            verdict = "It can improve the master." if good else "It will not improve the master."
        headline = tag("b", f"Reduced cost {number(total, signed=True)}. ")
        sums = table(["Term", "adds", "so far"], lines, "ptc-figures ptc-maths")
        hint = tag("span", self.remark, cls="ptc-hint") if self.remark else None
        return join([tag("p", headline, f"{verdict} ", hint, aria_live="polite"), sums])

    def _by_pick(self, shown: ShownStep, column: Column) -> list[Term]:
        """A term for each pick, as its button reads, and then for what belongs to none of them."""
        step = shown.step
        own_parts = self._own_parts(step)
        cost = as_seen(column, step).cost
        terms = []
        for choice in self._choices(step):
            if count := self.picks.get(choice.name, 0):
                own = own_parts.get(choice.name, 0.0)
                cost -= count * own
                working = difference(own, own - choice.gain)
                if count > 1:
                    working = f"{count:,} × ({working})"
                terms.append((spelt_out(shown.words, choice.name), working, count * choice.gain))
        rest = reduced_cost(column, step) - cost - sum(amount for _, _, amount in terms)
        noise = 1e-9 * max(abs(amount) for _, _, amount in [("", "", column.cost), *terms])
        if abs(cost) > noise:
            terms.insert(0, (f"Its {shown.words.objective}", "", cost))
        if abs(rest) > noise:
            terms.append(("The duals of its other rows", "", rest))
        return terms


def _by_row(shown: ShownStep, column: Column) -> list[Term]:
    step = shown.step
    terms = [(f"Its {shown.words.objective}", "", as_seen(column, step).cost)]
    for i, a in column.entries:
        dual = float(step.dual_values[i])
        name = f"dual of {row_name(shown.words, step, i)}"
        terms.append((name, f"{number(a)} × {number(dual)}", -a * dual))
    return terms
