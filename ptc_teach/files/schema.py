"""The tables that a model expects, and which of a user's headers is which of their columns."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ptc_teach.files.grid import key
from ptc_teach.files.spelling import loose
from ptc_teach.files.units import is_unit, splits

SHORT_REMARK = 8  # letters, as in "Price (adult)"


@dataclass(frozen=True)
class Schema:
    """A table that a model expects. Its first column names the rows.

    ``columns`` gives the synonyms of each column, and ``titles`` those of the table's own name.
    ``natural`` gives further names, with commas between them, for a column that is not found so.
    A table of ``settings`` has one row.
    """

    name: str
    columns: Mapping[str, Sequence[str]]
    optional: Collection[str] = ()
    titles: Sequence[str] = ()
    natural: Mapping[str, str] = field(default_factory=dict)
    settings: bool = False

    def words(self, column: str) -> list[str]:
        """Every name of a column."""
        natural = filter(None, self.natural.get(column, "").split(", "))
        return [key(column), *self.columns[column], *natural]


class Match(NamedTuple):
    """A header's position, and what it says beside the column's name."""

    position: int
    unit: str = ""
    guessed: bool = False


def matches(
    schema: Schema,
    free: Mapping[int, str],
    wanted: Sequence[str],
    hidden: Collection[int],
    given: Collection[str],
) -> dict[str, list[Match]]:
    """For each wanted column, the headers that fit it best. No header serves two columns.

    A column that is ``given`` as a constant is looked for, but not guessed at.
    """
    found: dict[str, list[Match]] = {}
    left = dict(free)
    for search, skipped in ((_by_name, ()), (_by_guess, given)):
        for name in wanted:
            if name in found or name in skipped:
                continue
            fitting = next(filter(None, search(schema, name, left)), [])
            best = _preferred(fitting, hidden)
            if len(best) > 1 and best[0].guessed and name in schema.optional:
                continue  # no guess at all, and a note names them
            if best:
                found[name] = best
            for match in best:
                del left[match.position]
    return found


def _preferred(fitting: list[Match], hidden: Collection[int]) -> list[Match]:
    """A visible column wins over a hidden one, and then a plain header over a qualified one."""
    visible = [match for match in fitting if match.position not in hidden]
    best = visible or fitting
    plain = [match for match in best if _unqualified(match.unit)]
    return plain or best


def _unqualified(unit: str) -> bool:
    """Beside "Price (child)" or "Price (min)", the price is "Price" or "Price (€)"."""
    return not unit or (is_unit(unit) and unit != "min")


def _readings(schema: Schema, name: str, header: str) -> list[tuple[str, str]]:
    """A header as a name and a unit. Names have none: "spot seconds" does not head the spots."""
    names_rows = name == next(iter(schema.columns)) and not schema.settings
    return splits(header)[:2] if names_rows else splits(header)


def _by_name(schema: Schema, name: str, free: Mapping[int, str]) -> Iterator[list[Match]]:
    """The headers that are the column's name, then those that are a synonym, then "id"."""
    ids = [f"{name} id", "id"] if name == next(iter(schema.columns)) else []
    for words in ([key(name)], schema.columns[name], ids):
        fitting = (_fit(j, _readings(schema, name, header), words) for j, header in free.items())
        yield [m for m in fitting if m and (len(m.unit) <= SHORT_REMARK or is_unit(m.unit))]


def _by_guess(schema: Schema, name: str, free: Mapping[int, str]) -> Iterator[list[Match]]:
    """The same for headers that are spelt loosely, and last those with a natural name."""
    subject = next(iter(schema.columns))
    for names in ([name], schema.columns[name], schema.words(name)):
        words = {loose(word, subject) for word in names}
        found = []
        for j, header in free.items():
            readings = _readings(schema, name, header)
            units = [unit for text, unit in readings if loose(text, subject) in words]
            coded = name in schema.optional and key(header).endswith((" code", " id"))
            if units and (not coded or key(header) in names):  # a discount code is no discount
                found.append(Match(j, units[0], guessed=True))
        yield found


def _fit(position: int, readings: list[tuple[str, str]], words: Collection[str]) -> Match | None:
    return next((Match(position, unit) for text, unit in readings if text in words), None)
