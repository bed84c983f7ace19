"""A model's declaration: all that loading, saving, the widgets and the command know about it."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from textwrap import TextWrapper
from typing import Any, Protocol, runtime_checkable

import pandas as pd

from ptc_teach.colgen.protocol import Formulation
from ptc_teach.common import bundled
from ptc_teach.common.errors import InputError
from ptc_teach.contract.results import Result
from ptc_teach.files.reader import Options
from ptc_teach.files.schema import Schema

Data = dict[str, Any]  # numbers, text and lists, as JSON holds them


@runtime_checkable
class Tabular(Protocol):
    """An instance that can be saved."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables from which its model's ``load`` makes it again."""


@dataclass(frozen=True)
class SavedForm:
    """How a formulation is stored in a saved run, so that the run can go on.

    Attributes
    ----------
    to_data
        The formulation as plain data, or None if the data could not make it again.
    from_data
        The formulation, from that data.
    """

    to_data: Callable[[Any], Data | None]
    from_data: Callable[[Data], Formulation]


@dataclass(frozen=True, kw_only=True)
class FormulationKind:
    """One of a model's formulations for column generation.

    Attributes
    ----------
    kind
        Its class. A saved run knows it by the class's name.
    label
        Its name on the explorer's switch.
    of
        The formulation of an instance, or None for an instance that it does not suit.
    saved_form
        Without one, a saved run replays and cannot go on.
    solve
        From a formulation, a ``time_limit`` and ``progress`` to the model's own result. Without
        it, ``ptc.solve`` seeks whole quantities of the columns, as for a user's own formulation.
    """

    kind: type[Any]
    label: str
    of: Callable[[Any], Formulation | None]
    saved_form: SavedForm | None = None
    solve: Callable[..., Result] | None = None


@dataclass(frozen=True)
class Setting:
    """A number that the upload widget asks for, and passes to ``load`` or ``solve`` by its name.

    A ``default`` that is an int admits only whole numbers. It is not passed on.
    """

    name: str
    label: str
    default: float
    least: float = 0
    most: float = 1e9


@dataclass(frozen=True, kw_only=True)
class Model:
    """Everything that the shared code may know about a model.

    Attributes
    ----------
    name, title
        As in ``model="hotel"``, and as in "Hotel prices".
    tables, optional_tables
        What a person types. ``ptc.load`` tells the model by them.
    json_keys
        Keys that mark a JSON file as this model's, if it has such a format.
    recognises
        Whether a file that holds no tables, such as a benchmark's, is this model's.
    instance, load
        The class of its data, which has ``tables``, ``inputs`` and ``notes``; and the function from
        a path or an example's name, with the reader's ``Options``, to one of those.
    result, solve
        The class of its answers; and the function from an instance, a ``time_limit`` and
        ``progress`` to one of those.
    template
        Makes the small instance that ``ptc-teach template`` writes.
    settings
        The options that the upload widget offers.
    formulations
        What the explorer steps through, and saved runs make again.
    views
        The module whose ``VIEWS`` adds pictures to the explorer and the report. It is named and not
        imported, because solving must not load the drawing libraries.
    """

    name: str
    title: str
    tables: tuple[Schema, ...]
    optional_tables: tuple[Schema, ...] = ()
    json_keys: tuple[str, ...] = ()
    recognises: Callable[[Path], bool] | None = None
    instance: type[Any]
    load: Callable[..., Any]
    result: type[Result]
    solve: Callable[..., Result]
    template: Callable[[], Tabular]
    settings: tuple[Setting, ...] = ()
    formulations: tuple[FormulationKind, ...] = ()
    views: str | None = None

    @property
    def all_tables(self) -> tuple[Schema, ...]:
        return self.tables + self.optional_tables

    @property
    def examples(self) -> dict[str, Path]:
        """The bundled instances, by name: whatever lies in ``datasets`` under the model's name."""
        return bundled.examples(self.name)

    @property
    def load_options(self) -> list[str]:
        return list(dict.fromkeys([*options_of(self.load), *Options.__annotations__]))

    @property
    def solve_options(self) -> list[str]:
        return options_of(self.solve)

    @property
    def own_options(self) -> list[str]:
        """What ``load`` and ``solve`` take beyond what every model's do, and can be typed."""
        options = dict.fromkeys([*self.load_options, *self.solve_options])
        shared = (*Options.__annotations__, "time_limit", "progress")
        return [name for name in options if name not in shared and not name.startswith("on_")]

    def sorted_options(self, options: Mapping[str, Any]) -> tuple[Data, Data]:
        """Those of the model's own options that are for ``load``, and those for ``solve``."""
        check_options(f"The model '{self.name}'", options, self.own_options)
        for_load = {name: options[name] for name in options if name in self.load_options}
        for_solve = {name: options[name] for name in options if name not in for_load}
        return for_load, for_solve

    def overview(self) -> str:
        """The tables, options and examples, as plain text. What is optional is in brackets."""
        entries = []
        for table in self.all_tables:
            columns = [f"[{name}]" if name in table.optional else name for name in table.columns]
            name = table.name if table in self.tables else f"[{table.name}]"
            entries.append(f"table {name}: {', '.join(columns)}")
        entries.append(f"options: {', '.join(self.own_options) or 'none'}")
        entries.append(f"examples: {', '.join(self.examples) or 'none'}")
        wrapper = TextWrapper(79, "  ", subsequent_indent="    ", break_on_hyphens=False)
        lines = [wrapper.fill(entry) for entry in entries]
        return "\n".join([f"{self.name}: {self.title}", *lines])

    def formulations_of(self, instance: object) -> dict[str, Formulation]:
        """Each formulation that suits the instance, by its label."""
        made = {declared.label: declared.of(instance) for declared in self.formulations}
        return {label: made_one for label, made_one in made.items() if made_one is not None}


def options_of(function: Callable[..., object]) -> list[str]:
    """The names of its parameters after the first."""
    _, *parameters = inspect.signature(function).parameters.values()
    return [option.name for option in parameters if option.kind is not option.VAR_KEYWORD]


def check_options(owner: str, given: Iterable[str], known: list[str]) -> None:
    """Refuse an option that would otherwise have no effect."""
    for option in given:
        if option not in known:
            fix = f"It takes: {', '.join(known)}." if known else "Leave it out."
            raise InputError(f"{owner} has no option '{option}'. {fix}")
