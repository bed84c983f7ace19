"""An assignment from a planner's tables, or from a benchmark file."""

from collections.abc import Sequence
from numbers import Real
from typing import Unpack

import numpy as np

from ptc_teach.classics import benchmark_files
from ptc_teach.classics.assignment.benchmarks import read_assignment
from ptc_teach.classics.assignment.formulation import Assignment
from ptc_teach.classics.measures import TIMES, check_digits, in_one_unit
from ptc_teach.classics.naming import measured
from ptc_teach.common import bundled
from ptc_teach.common.arrays import Floats
from ptc_teach.common.errors import Problem, at_most, one_of
from ptc_teach.files.grid import key
from ptc_teach.files.reader import Options, Reader, Schema, check_options
from ptc_teach.files.table import Table

_WHO = "machine, worker, person, employee, operator, team, resource"
AGENTS = Schema(
    "agents",
    {"agent": ["name"], "capacity": []},
    titles=["machines", "workers"],
    natural={
        "agent": _WHO,
        "capacity": "hours, minutes, available, hours available, available hours, capacity hours, "
        "limit, max hours, max load",
    },
)
JOBS = Schema(
    "jobs",
    {"job": ["name", "task"], "agent": [], "profit": [], "cost": [], "weight": []},
    optional=["profit", "cost"],
    titles=["tasks"],
    natural={
        "job": "work order, order, project",
        "agent": f"{_WHO}, done by",
        "profit": "margin, contribution, value",
        "cost": "costs, expense",
        "weight": "hours, minutes, time, duration, load, size, effort, hours needed, weight hours",
    },
)
MEASURES = {"max": "profit", "min": "cost"}
MOST_PAIRS = 20_000_000


def load(
    source: bundled.Source,
    *,
    sense: str | None = None,
    instance: str | int | None = None,
    **options: Unpack[Options],
) -> Assignment:
    """Read the jobs, and the agents who could do them.

    Parameters
    ----------
    source
        A workbook or a folder with the tables ``agents`` (``agent, capacity``) and ``jobs``
        (``job, agent``, ``profit`` or ``cost``, ``weight``); an OR-Library file; or a bundled name.
        ``jobs`` has a row for each agent that may take a job.
    sense
        "max" or "min". It says whether a benchmark file holds profits, as by default, or costs.
        Of a table that has both, it chooses the column.
    instance
        The number of one of a benchmark file's instances. By default the first.
    **options
        ``columns``, ``constants``, ``decimal`` and ``encoding``, as in ``ptc.load``.

    Returns
    -------
    Assignment
        With the names of the tables.

    Raises
    ------
    InputError
        With the place and the fix of every mistake, such as a job that fits nobody.

    Examples
    --------
    >>> load("workshop")
    Assignment: 12 jobs, 4 agents, most profit
    """
    check_options(options)
    if sense is not None:
        one_of("sense", sense, MEASURES)
    path = bundled.locate(source, "assignment")
    if benchmark_files.holds_tables(path, [AGENTS, JOBS]):
        benchmark_files.refuse_instance(path, instance)
        return _from_tables(Reader.open(path, **options), sense)
    models = read_assignment(path, sense or "max")
    numbered = {str(number): model for number, model in enumerate(models, start=1)}
    doubt = f"{path.name} was read as profits. For costs, say sense='min' (--option sense=min)."
    return benchmark_files.chosen(path, numbered, instance, options, [] if sense else [doubt])


def _from_tables(reader: Reader, sense: str | None) -> Assignment:
    agents, jobs = reader.filled(AGENTS, JOBS)
    agent_names = agents.names("agent")
    if "agent" not in jobs.cells:
        what = "it needs a row for each job and each agent who may take it."
        fix = (
            "If each agent has a column, turn those into rows: job, agent, profit or cost, weight."
        )
        jobs.problems.append(Problem(what, fix, jobs.place, jobs.header_row))
    (capacity, weights), unit = in_one_unit([(agents, "capacity"), (jobs, "weight")], TIMES)
    sense = _sense(jobs, sense)
    values = _signed(jobs, MEASURES[sense])
    job_names, job_of = _jobs(jobs)
    agent_of = jobs.among("agent", agent_names)
    if not reader.problems:
        _check_pairs(jobs, job_of, agent_of)
        _check_weights(jobs, job_of, agent_of, weights, capacity, unit)
    reader.finish()

    shape = (len(agent_names), len(job_names))
    at_most("The number of agents times jobs", shape[0] * shape[1], MOST_PAIRS, "Split them up.")
    profit = np.zeros(shape)
    profit[agent_of, job_of] = values
    weight = np.full(shape, np.inf)  # a pair with no row is forbidden
    weight[agent_of, job_of] = weights
    model = Assignment(
        profit,
        weight,
        capacity,
        sense,
        agent_names=agent_names,
        job_names=job_names,
        named_rows=True,
        unit=unit,
    )
    model.inputs = tuple(reader.paths)
    model.notes = tuple(reader.notes)
    return model


def _sense(jobs: Table, wanted: str | None) -> str:
    """The column says whether to maximise. If there are both, only ``wanted`` can choose."""
    there = [sense for sense, column in MEASURES.items() if column in jobs.cells]
    if wanted in there:
        jobs.ignore("cost" if wanted == "max" else "profit")
        return wanted
    if len(there) == 1 and wanted is None:
        return there[0]
    if len(there) == 2:
        what = "it has both a profit and a cost."
        fix = "Keep one, or choose with sense='max' or sense='min' (--option sense=min)."
    elif wanted:
        what = f"there is no column '{MEASURES[wanted]}', which sense='{wanted}' asks for."
        fix = "Add it, or leave sense out."
    else:
        what = "there is no column 'profit' and no column 'cost'."
        fix = "Add one, or name yours with columns={'Your header': 'profit'} (--column)."
    jobs.problems.append(Problem(what, fix, jobs.place, jobs.header_row))
    return wanted or "max"


def _signed(table: Table, column: str) -> Floats:
    """A column of money, in which a minus sign is a loss and no mistake."""
    cells = list(table.cells.get(column, ()))
    signs = np.ones(len(table))
    for row, cell in enumerate(cells):
        if isinstance(cell, Real) and cell < 0:
            cells[row] = -cell
            signs[row] = -1
        elif (
            isinstance(cell, str) and cell.strip().startswith(("-", "−")) and len(cell.strip()) > 1
        ):
            cells[row] = cell.strip()[1:]
            signs[row] = -1
    if signs.min() < 0:
        table.cells[column] = cells
    return signs * table.numbers(column, price=True)


def _jobs(table: Table) -> tuple[list[str], list[int]]:
    """The jobs' names in the order in which they first come, and the job of each row."""
    texts = table.texts("job")
    position = {name: j for j, name in enumerate(dict.fromkeys(texts))}
    spelt: dict[str, str] = {}
    for name in position:
        other = spelt.setdefault(key(name), name)
        if other != name:
            table.note("job", f"'{other}' and '{name}' count as two jobs. Are they one?")
    return list(position), [position[name] for name in texts]


def _check_pairs(table: Table, job_of: Sequence[int], agent_of: Sequence[int]) -> None:
    first: dict[tuple[int, int], int] = {}
    for row, pair in enumerate(zip(job_of, agent_of, strict=True)):
        if first.setdefault(pair, row) != row:
            what = (
                f"this job and this agent are a duplicate of row {table.row_numbers[first[pair]]}."
            )
            table.complain(row, "agent", what, "Delete one, or give the second job its own name.")


def _check_weights(
    table: Table,
    job_of: Sequence[int],
    agent_of: Sequence[int],
    weights: Floats,
    capacity: Floats,
    unit: str,
) -> None:
    fits = weights <= capacity[agent_of] * (1 + 1e-14)
    possible = set(np.array(job_of)[fits].tolist())
    for row, job in enumerate(job_of):
        if job not in possible:
            room = measured(capacity[agent_of[row]], unit)
            what = (
                f"the job fits none of its agents: here it weighs {measured(weights[row], unit)}, "
                f"and the capacity is {room}."
            )
            table.complain(row, "weight", what, "Raise a capacity, or add a row for another agent.")
            possible.add(job)  # once is enough
    agents = np.array(agent_of)
    for agent, room in enumerate(capacity.tolist()):
        rows = np.flatnonzero(fits & (agents == agent))
        own = weights[rows]
        check_digits((table, "weight"), rows.tolist(), own, min(room, own.sum()))
