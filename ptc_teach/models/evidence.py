"""Which of a source's sheets are which of a model's tables, and which model that speaks for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ptc_teach.common.errors import InputError
from ptc_teach.contract.model import Model
from ptc_teach.files.grid import filled, key
from ptc_teach.files.header import find_header
from ptc_teach.files.reader import Options
from ptc_teach.files.schema import Schema, matches
from ptc_teach.files.sources import Sheet
from ptc_teach.files.spelling import loose

MOST_SHEETS = 8  # whose headers are read, when no name says what they are


@dataclass(frozen=True)
class Evidence:
    """``sheets`` holds a sheet for each table of the model that seems to be there."""

    model: Model
    sheets: dict[str, Sheet]
    options: Options

    @property
    def places(self) -> set[str]:
        return {sheet.place for sheet in self.sheets.values()}

    @property
    def required(self) -> list[Schema]:
        """The tables that are there, of those that the model cannot do without."""
        return [table for table in self.model.tables if table.name in self.sheets]

    @property
    def missing(self) -> list[Schema]:
        return [table for table in self.model.tables if table.name not in self.sheets]

    @property
    def complete(self) -> bool:
        return not self.missing

    @cached_property
    def fitting(self) -> int:
        """How many of those have all of their columns. Finding out means reading them."""
        return sum(_fits(table, self.sheets[table.name], self.options) for table in self.required)


def by_names(model: Model, sheets: Sequence[Sheet], options: Options) -> Evidence:
    found = {}
    for table in model.all_tables:
        titles = {loose(title) for title in (table.name, *table.titles)}
        exact = [sheet for sheet in sheets if key(sheet.name) == table.name]
        alike = [sheet for sheet in sheets if loose(sheet.name) in titles and not sheet.spare]
        if exact or alike:
            found[table.name] = (exact or alike)[0]
    return Evidence(model, found, options)


def by_headers(model: Model, sheets: Sequence[Sheet], options: Options) -> Evidence:
    """Only the first table counts, which is the one that a model is known by."""
    table = model.tables[0]
    usual = [sheet for sheet in sheets if not sheet.spare][:MOST_SHEETS]
    sheet = next((sheet for sheet in usual if _fits(table, sheet, options)), None)
    return Evidence(model, {table.name: sheet} if sheet else {}, options)


def likeliest(contenders: Sequence[Evidence]) -> list[Evidence]:
    """The models that the evidence cannot tell apart. Each test decides only what is still open."""
    left = [one for one in contenders if not any(_explains(other, one) for other in contenders)]
    left = _best(left, lambda evidence: evidence.complete)
    if left[0].complete:  # two whole sets of tables are a real ambiguity, whatever their sizes
        return _best(left, lambda evidence: evidence.fitting > 0)
    return _best(left, lambda evidence: (evidence.fitting, len(evidence.sheets)))


def _best(
    contenders: list[Evidence], score: Callable[[Evidence], bool | tuple[int, int]]
) -> list[Evidence]:
    if len(contenders) == 1:
        return contenders
    highest = max(map(score, contenders))
    return [evidence for evidence in contenders if score(evidence) == highest]


def _explains(larger: Evidence, smaller: Evidence) -> bool:
    """Whether one model accounts for all of another's sheets, and for more."""
    return smaller.places < larger.places and (larger.complete or larger.fitting > smaller.fitting)


def _fits(table: Schema, sheet: Sheet, options: Options) -> bool:
    """Whether the sheet has every column that the table needs."""
    renames = {key(theirs): ours for theirs, ours in (options.get("columns") or {}).items()}
    constants = options.get("constants") or {}
    expected = {word for column in table.columns for word in table.words(column)} | set(renames)
    try:
        grid = sheet.read(expected)
    except InputError:
        return False
    rows = [i for i, row in enumerate(grid.rows) if filled(row)]
    if not rows:
        return False
    headers = [renames.get(key(text), text) for text in find_header(grid, rows, expected).texts]
    by_position = {j: header for j, header in enumerate(headers) if header}
    found = matches(table, by_position, list(table.columns), hidden=(), given=constants)
    return set(table.columns) <= {*found, *constants, *table.optional}
