"""A report as words and tables: the decision, what it is worth, and how sure that is."""

import math
from dataclasses import dataclass

import pandas as pd

WHOLE_FROM = 10_000  # a figure this large is shown without decimals


@dataclass(frozen=True, eq=False)
class Section:
    """A table under a heading, with a few sentences on how to read it.

    ``name`` is its sheet in the workbook, and the key under which a model's views add a picture.
    The figures of an ``unrounded`` table are to be copied, and so are shown with all their digits.
    """

    name: str
    heading: str
    table: pd.DataFrame
    text: str = ""
    unrounded: bool = False


@dataclass(frozen=True)
class Outcome:
    """What one way of deciding achieves.

    Attributes
    ----------
    name, value, how
        As in "first come, first served"; its figure, or NaN if it finds no answer; and its rule.
    margin
        For a simulated value: half the width of its 95 % confidence interval.
    gain_margin
        The same for its difference from our own outcome, on the same random demand.
    """

    name: str
    value: float
    how: str = ""
    margin: float = 0.0
    gain_margin: float = 0.0


@dataclass(frozen=True)
class Comparison:
    """The answer beside what a person would do without it.

    Attributes
    ----------
    measure, sense
        What the values count, as in "revenue" or "rolls"; and "max" or "min".
    ours, alternatives
        The most obvious alternative comes first.
    remarks
        Sentences on how sure the comparison is, such as how many seasons were simulated.
    """

    measure: str
    sense: str
    ours: Outcome
    alternatives: tuple[Outcome, ...]
    remarks: tuple[str, ...] = ()

    def gain_over(self, alternative: Outcome) -> float:
        """By how much our outcome is better."""
        difference = self.ours.value - alternative.value
        if abs(difference) <= 1e-9 * abs(self.ours.value):
            return 0.0
        return difference if self.sense == "max" else -difference

    def in_words(self) -> str:
        """Our outcome against the first alternative's, and the best one's if that is another.

        >>> ours, greedy = Outcome("this plan", 120), Outcome("the greedy rule", 100)
        >>> Comparison("revenue", "max", ours, (greedy,)).in_words()
        'Revenue: 120, against 100 with the greedy rule. That is better by 20 (20.0 %).'
        """
        first = self.alternatives[0]
        ours = f"{self.measure[:1].upper()}{self.measure[1:]}: {figure(self.ours.value)}"
        if math.isnan(first.value):
            words = f"{ours}. No answer was found with {first.name}."
        else:
            words = f"{ours}, against {figure(first.value)} with {first.name}. "
            words += self._verdict(first)
        measured = [other for other in self.alternatives if not math.isnan(other.value)]
        best = min(measured, key=self.gain_over, default=first)
        if best is not first:
            words += f" The strongest alternative is {best.name}, with {figure(best.value)}."
        return words

    def _verdict(self, other: Outcome) -> str:
        gain = self.gain_over(other)
        if not gain:
            return "So that does just as well here."
        difference = figure(self.rounded(abs(gain)))
        margin = f"give or take {figure(self.rounded(other.gain_margin))}"
        if abs(gain) <= other.gain_margin:
            return f"A difference of {difference}, {margin}, may be chance."
        words = f"That is {'better' if gain > 0 else 'worse'} by {difference}"
        if other.value > 0:
            words += f" ({100 * abs(gain) / other.value:,.1f} %)"
        return f"{words}, {margin}." if other.gain_margin else f"{words}."

    def rounded(self, value: float) -> float:
        """Without cents where ``figure`` leaves them out of our own outcome."""
        is_whole = abs(self.ours.value) >= WHOLE_FROM and abs(value) >= 1
        return round(value, 0) if is_whole else value

    @property
    def table(self) -> pd.DataFrame:
        """``approach``, the measure, our gain over it, and ``how``; with margins if simulated."""
        outcomes = [self.ours, *self.alternatives]
        gains = [math.nan, *map(self.gain_over, self.alternatives)]
        table = pd.DataFrame({"approach": [outcome.name for outcome in outcomes]})
        table[self.measure] = [outcome.value for outcome in outcomes]
        if any(outcome.margin for outcome in outcomes):
            table["give or take"] = [outcome.margin for outcome in outcomes]
        table[f"gain of {self.ours.name}"] = gains
        table["how"] = [outcome.how for outcome in outcomes]
        return table


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """What the HTML page shows, in this order. The workbook holds the same.

    Attributes
    ----------
    decision, sections
        What to do: in a sentence or two, and then in full.
    comparison
        What that is worth; None if there is nothing to compare.
    certainty
        Sentences on the proof or the gap, and on what the model takes for granted.
    notes
        What the reader of the files and the solver have to say.
    details
        Further tables, for whoever reads on.
    """

    title: str
    decision: str
    sections: tuple[Section, ...]
    comparison: Comparison | None
    certainty: tuple[str, ...]
    notes: tuple[str, ...]
    details: tuple[Section, ...]


def figure(value: float) -> str:
    """A number for a sentence, with no more digits than a manager reads.

    >>> figure(65078.25), figure(12.5), figure(3), figure(0.00123456)
    ('65,078', '12.5', '3', '0.00123')
    """
    if abs(value) >= WHOLE_FROM:
        return f"{value:,.0f}"
    if abs(value) >= 1:
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value + 0.0:.3g}"


def in_full(value: float) -> str:
    """A sum of money that must not be rounded, such as a price to post.

    >>> in_full(12999.98), in_full(59.5), in_full(60), in_full(0.125)
    ('12,999.98', '59.50', '60', '0.125')
    """
    cents = f"{value:,.2f}"
    return cents.removesuffix(".00") if round(value, 2) == value else f"{value:,.15g}"


def counted(count: int, one: str, many: str) -> str:
    """A count with its noun.

    >>> counted(1, "roll", "rolls"), counted(1200, "roll", "rolls")
    ('1 roll', '1,200 rolls')
    """
    return f"{count:,} {one if count == 1 else many}"
