"""A region: its events and package types, and perhaps market segments and demand scenarios."""

import math
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from ptc_teach.common.arrays import Ints, snapped
from ptc_teach.common.errors import InputError, InputWarning
from ptc_teach.contract.plain import summary_html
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
        self._tables = events, packages, _, _ = read_tables(reader)
        self.inputs: tuple[Path, ...] = tuple(path.resolve() for path in reader.paths)
        codes, types = pd.factorize(events["type"])
        self.event_names: list[str] = events["event"].tolist()
        self.package_names: list[str] = packages["package"].tolist()
        self.type_names: list[str] = types.tolist()
        self.type_of: Ints = codes.astype(np.int64)
        self.values = events["value"].to_numpy(float)
        self.discounts: list[float] = packages["discount"].tolist()
        self.available = self.places(1.0)
        counts = np.zeros((2, len(packages), len(types)), np.int64)
        for t, kind in enumerate(self.type_names):
            for p, cell in enumerate(packages.get(kind, ())):
                counts[:, p, t] = count_range(cell) or (0, 0)
        self.least: Ints = counts[0]
        self.most: Ints = counts[1]
        self.left_out = self._unfillable()
        notes = [f"Package type '{p}' is left out: {why}." for p, why in self.left_out.items()]
        self.notes: tuple[str, ...] = (*reader.notes, *notes)
        # What was said of the files still holds for a copy, but for the tables that it replaces.
        place = {name: table.place for name, table in reader.tables.items()}
        self._reading_notes = {
            note: next((name for name in place if note.startswith(place[name])), "")
            for note in reader.notes
            if not note.endswith(UNSOLD)
        }
        for note in notes:
            warnings.warn(note, InputWarning, stacklevel=4)

    def _unfillable(self) -> dict[str, str]:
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
        places = np.minimum(events["capacity"].to_numpy(float), demand)
        result: Ints = np.floor(snapped(places.round(8))).astype(
            np.int64
        )  # 0.29 * 100 must give 29
        return result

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
        """The tables that this region has, by name."""
        return {name: t for name in Tables._fields if (t := getattr(self, name)) is not None}

    def replace(self, name: str | None = None, **tables: pd.DataFrame | None) -> "Instance":
        """A copy with other tables, as in ``region.replace(segments=None)``."""
        if unknown := set(tables) - set(Tables._fields):
            raise InputError(f"A region has no table {min(unknown)}. Use {Tables._fields}.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # they stay in ``notes``
            changed = Instance(**(self.tables | tables), name=name or self.name)  # type: ignore[arg-type]
        kept = {note: table for note, table in self._reading_notes.items() if table not in tables}
        changed.inputs, changed.notes = self.inputs, (*kept, *changed.notes)
        changed._reading_notes |= kept
        return changed

    @property
    def oacv(self) -> float:
        """The overall actual capacity value, earned if every available place were sold."""
        return float(self.values @ self.available)

    def package_counts(self) -> "pd.Series[int]":
        """How many different packages each package type allows."""
        sizes = np.bincount(self.type_of, minlength=len(self.type_names)).tolist()
        counts = [
            math.prod(
                sum(math.comb(size, k) for k in range(lo, min(hi, size) + 1))
                for size, lo, hi in zip(sizes, least, most, strict=True)
            )
            - (not any(least))
            for least, most in zip(self.least.tolist(), self.most.tolist(), strict=True)
        ]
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
        parts = [
            f"{len(self.event_names):,} events of {len(self.type_names)} types",
            f"{len(self.package_names)} package types",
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
