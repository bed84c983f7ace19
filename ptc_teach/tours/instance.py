"""A region: its events and package types, and perhaps market segments and demand scenarios."""

import math
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Ints, snapped
from ptc_teach.common.errors import InputError, InputWarning
from ptc_teach.contract.plain import summary_html
from ptc_teach.contract.reports import counted
from ptc_teach.files.reader import Reader
from ptc_teach.files.sources import Sheet
from ptc_teach.tours.tables import UNSOLD, Tables, count_range, read_tables


class Instance:
    """A region to plan for. It never changes: ``replace`` makes an altered copy.

    Parameters
    ----------
    events
        Columns ``event, type, value, capacity`` and, optionally, ``demand``.
    packages
        ``package``, a column for each event type with a count or a range such as ``"1..3"``,
        and, optionally, ``discount``.
    segments
        ``segment, max_price, demand``.
    scenarios
        ``scenario, probability, demand_factor``.
    name
        What to call the region in titles and reports.

    Attributes
    ----------
    values, available, type_of
        For each event: its value v_e, its places b_e, and the position of its type.
    least, most
        u_pt: the events of type t that a package of type p needs, and may have.
    notes, inputs
        What was left out or needed a judgement, and the files that were read.

    Raises
    ------
    InputError
        With every mistake in the tables. Rows are numbered as in a spreadsheet: the header is 1.

    Examples
    --------
    >>> events = pd.DataFrame({"event": ["Keep", "Inn"], "type": ["castle", "hotel"],
    ...                        "value": [20, 50], "capacity": [30, 10]})
    >>> packages = pd.DataFrame({"package": ["night"], "castle": [1], "hotel": [1]})
    >>> Instance(events, packages).oacv
    1100.0
    """

    def __init__(
        self,
        events: pd.DataFrame,
        packages: pd.DataFrame,
        segments: pd.DataFrame | None = None,
        scenarios: pd.DataFrame | None = None,
        name: str = "region",
    ) -> None:
        given = dict(zip(Tables._fields, (events, packages, segments, scenarios), strict=True))
        for title, frame in given.items():
            if not isinstance(frame, pd.DataFrame | None):
                raise InputError(
                    f"{title} is a {type(frame).__name__}. Pass a pandas DataFrame, "
                    "or read files with ptc.load."
                )
        sheets = [Sheet.of(title, frame) for title, frame in given.items() if frame is not None]
        self._read(Reader(sheets), name)

    @classmethod
    def from_reader(cls, reader: Reader, name: str) -> "Instance":
        region = cls.__new__(cls)
        region._read(reader, name)
        return region

    def _read(self, reader: Reader, name: str) -> None:
        self.name = name
        self._tables = read_tables(reader)
        events = self._tables.events
        packages = self._tables.packages
        self.inputs: tuple[Path, ...] = tuple(path.resolve() for path in reader.paths)
        codes, types = pd.factorize(events["type"])
        self.event_names: list[str] = events["event"].tolist()
        self.package_names: list[str] = packages["package"].tolist()
        self.type_names: list[str] = types.tolist()
        self.type_of: Ints = codes.astype(np.int64)
        self.values = events["value"].to_numpy(float)
        self.discounts: list[float] = packages["discount"].tolist()
        self.available = self.places(1.0)
        self.least: Ints = np.zeros((len(packages), len(types)), np.int64)
        self.most: Ints = np.zeros_like(self.least)
        for t, kind in enumerate(self.type_names):
            for p, cell in enumerate(packages.get(kind, ())):
                self.least[p, t], self.most[p, t] = count_range(cell) or (0, 0)
        self.left_out = self._unfillable()
        notes = [f"Package type '{p}' is left out: {why}." for p, why in self.left_out.items()]
        self.notes: tuple[str, ...] = (*reader.notes, *notes)
        # What was said of the files still holds for a copy, but for the tables that it replaces.
        lasting = [note for note in reader.notes if not note.endswith(UNSOLD)]
        self._reading_notes = {note: _table_behind(note, reader) for note in lasting}
        for note in notes:
            warnings.warn(note, InputWarning, stacklevel=4)

    def _unfillable(self) -> dict[str, str]:
        """The package types that not even the best scenario can fill, each with the reason."""
        scenarios = self._tables.scenarios
        places = self.places(1.0 if scenarios is None else scenarios["demand_factor"].max())
        on_offer = np.bincount(self.type_of[places > 0], minlength=len(self.type_names))
        reasons = {}
        for name, least, most in zip(self.package_names, self.least, self.most, strict=True):
            if short := np.flatnonzero(least > on_offer).tolist():
                t = short[0]
                reasons[name] = (
                    f"it needs {least[t]} of the type '{self.type_names[t]}', "
                    f"and the region has {on_offer[t]} with places"
                )
            elif not np.minimum(most, on_offer).any():
                reasons[name] = "it asks for no event that has places"
        return reasons

    def places(self, demand_factor: float) -> Ints:
        """b: how many tourists each event can get, when its demand is scaled by a factor."""
        events = self._tables.events
        demand = demand_factor * events["demand"].to_numpy(float)
        # b_e = floor(min(capacity_e, demand_e)), where 0.29 * 100 must give 29
        lesser = np.minimum(events["capacity"].to_numpy(float), demand)
        places: Ints = np.floor(snapped(lesser.round(8))).astype(np.int64)
        return places

    @property
    def events(self) -> pd.DataFrame:
        return self._tables.events.copy()

    @property
    def packages(self) -> pd.DataFrame:
        table = self._tables.packages
        return table.copy() if table["discount"].any() else table.drop(columns="discount")

    @property
    def segments(self) -> pd.DataFrame | None:
        """Sorted by ``max_price``."""
        return None if self._tables.segments is None else self._tables.segments.copy()

    @property
    def scenarios(self) -> pd.DataFrame | None:
        """Sorted by ``demand_factor``."""
        return None if self._tables.scenarios is None else self._tables.scenarios.copy()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Copies of the tables that this region has, by name.

        Examples
        --------
        >>> import ptc_teach as ptc
        >>> list(ptc.load("25t6-segments").tables)
        ['events', 'packages', 'segments']
        """
        tables = {
            "events": self.events,
            "packages": self.packages,
            "segments": self.segments,
            "scenarios": self.scenarios,
        }
        return {name: table for name, table in tables.items() if table is not None}

    def replace(self, name: str | None = None, **tables: pd.DataFrame | None) -> "Instance":
        """A copy with other tables, as in ``region.replace(segments=None)``.

        Parameters
        ----------
        name
            The copy's name; by default, the same.
        **tables
            ``events``, ``packages``, ``segments`` or ``scenarios``. None removes an optional one.

        Returns
        -------
        Instance

        Raises
        ------
        InputError
            For any other table, and for mistakes in the new ones.

        Examples
        --------
        >>> import ptc_teach as ptc
        >>> region = ptc.load("lakeland")
        >>> dearer = region.replace(events=region.events.assign(value=2 * region.values))
        >>> dearer.oacv / region.oacv
        2.0
        """
        if unknown := set(tables) - set(Tables._fields):
            raise InputError(f"A region has no table {min(unknown)}. Use {Tables._fields}.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # they stay in ``notes``
            changed = Instance(**(self.tables | tables), name=name or self.name)  # type: ignore[arg-type]
        kept = {note: table for note, table in self._reading_notes.items() if table not in tables}
        changed.inputs = self.inputs
        changed.notes = (*kept, *changed.notes)
        changed._reading_notes |= kept
        return changed

    @property
    def oacv(self) -> float:
        """The overall actual capacity value, earned if every available place were sold.

        It is sum_e v_e b_e. Without scenarios, no plan earns more.

        Examples
        --------
        >>> import ptc_teach as ptc
        >>> ptc.load("lakeland").oacv
        41775.0
        """
        return float(self.values @ self.available)

    def package_counts(self) -> "pd.Series[int]":
        """How many different packages each package type allows.

        Returns
        -------
        Series
            Whole numbers of any size, by package type.

        Examples
        --------
        >>> import ptc_teach as ptc
        >>> ptc.load("lakeland").package_counts().tolist()
        [72, 48, 144, 36]
        """
        sizes = np.bincount(self.type_of, minlength=len(self.type_names)).tolist()
        counts = []
        for least, most in zip(self.least.tolist(), self.most.tolist(), strict=True):
            # prod_t C(|E_t|, u_pt)
            count = math.prod(map(_choices, sizes, least, most))
            counts.append(count if any(least) else count - 1)  # the empty package is none
        index = pd.Index(self.package_names, name="package")
        return pd.Series(counts, index=index, name="packages", dtype=object)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        mine = self.tables
        theirs = other.tables
        return mine.keys() == theirs.keys() and all(mine[t].equals(theirs[t]) for t in mine)

    def __hash__(self) -> int:
        return hash((len(self.event_names), *self.package_names))

    def __repr__(self) -> str:
        events = counted(len(self.event_names), "event", "events")
        parts = [
            f"{events} of {counted(len(self.type_names), 'type', 'types')}",
            counted(len(self.package_names), "package type", "package types"),
            *(f"{len(table)} {name}" for name, table in list(self.tables.items())[2:]),
        ]
        return f"{self.name}: {', '.join(parts)}"

    def _repr_html_(self) -> str:
        events = self.events.assign(places=self.available)
        types = events.groupby("type", sort=False).agg(
            events=("event", "size"), places=("places", "sum"), mean_value=("value", "mean")
        )
        tables = [types.reset_index(), *list(self.tables.values())[1:]]
        return summary_html(repr(self), list(self.notes), tables)


def _choices(events: int, least: int, most: int) -> int:
    """The ways to choose between ``least`` and ``most`` of so many events."""
    return sum(math.comb(events, k) for k in range(least, min(most, events) + 1))


def _table_behind(note: str, reader: Reader) -> str:
    """The name of the table that a note is about, or an empty text."""
    for name, table in reader.tables.items():
        if note.startswith(table.place):
            return name
    return ""
