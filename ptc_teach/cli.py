"""The command ``ptc-teach``."""

import io
import json
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import ptc_teach as ptc
from ptc_teach.atomic import expanded
from ptc_teach.clock import Clock
from ptc_teach.errors import InputError, InputWarning, one_of, whole

LEAST_SEARCH = 1.0  # seconds, however long the reading took
LEAST_ANALYSIS = 1.0  # for the sheets beside the plan, however long the search took
TEMPLATES = {
    "tours": "lakeland",
    "choice": "mnl_parallel_flights",
    "hotel": "seaside",
    "broadcast": "toy",
}
app = typer.Typer(
    help="Plan package tours from a spreadsheet, and learn column generation step by step.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"ptc-teach {ptc.__version__}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    options_metavar="[FOLDER] [JUPYTERLAB'S FLAGS]",
)
def lab(context: typer.Context) -> None:
    """Copy the course to FOLDER and open it in JupyterLab.

    FOLDER is ptc-course unless you name another. Files that you have edited are kept. Any flag
    goes to JupyterLab, as in: ptc-teach lab my-course --no-browser --port 9000
    """
    from ptc_teach.course import copy_course
    from ptc_teach.lab import folder_and_flags, start

    folder, flags = folder_and_flags(context.args)
    for name in copy_course(folder):
        print(f"Kept your edited {name}. For a fresh copy, rename it and run this again.")
    print(f"The course is in {folder.resolve()}", flush=True)
    start(flags, folder)


@app.command()
def solve(
    source: Annotated[
        str, typer.Argument(help="A workbook, a folder of CSV files, or a bundled name like 50t6.")
    ],
    method: Annotated[str, typer.Option(help="exact, or the heuristics imp and bmp.")] = "exact",
    group_size: Annotated[int, typer.Option(help="Sell only multiples of this.")] = 1,
    inconvenience_cost: Annotated[float, typer.Option(help="The cost of each package sold.")] = 0,
    bunch_limit: Annotated[
        int | None, typer.Option(help="For bmp: the most visits to one event in a bunch.")
    ] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds in all; inf for no limit.")] = 10,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    out: Annotated[
        list[Path] | None, typer.Option(help="Save the plan as .xlsx, .csv, .json or .html.")
    ] = None,
    packages: Annotated[
        Path | None, typer.Option(help="The packages table, if SOURCE holds only events.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="YOURS=OURS", help="Say what a header means, as in Entry=value."),
    ] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="HEADER", help="Leave a column out.")
    ] = None,
    constant: Annotated[
        list[str] | None,
        typer.Option(metavar="OURS=VALUE", help="Fill a missing column, as in capacity=100."),
    ] = None,
    decimal: Annotated[
        str | None, typer.Option(help="The decimal mark, '.' or ',', if the file leaves it open.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="Of CSV files, such as cp1250.")] = None,
) -> None:
    """Choose which packages to sell, and how many.

    Ctrl-C ends the search and gives the best plan so far. Example: ptc-teach solve region.xlsx
    --group-size 10 --out plan.xlsx
    """
    clock, paths = Clock(time_limit), [expanded(path) for path in out or ()]
    with _importing():
        from ptc_teach import outputs, saving

    columns = _pairs("--column", column) | dict.fromkeys(ignore or ())
    constants = _pairs("--constant", constant)
    with Clock().progress("Reading"):
        region = ptc.load(
            source,
            packages=packages and expanded(packages),
            columns=columns,
            constants=constants,
            decimal=decimal,
            encoding=encoding,
        )
    for path in paths:
        saving.check_plan_path(path, region)  # before the work, not after it
    plan = ptc.solve(
        region,
        method,
        group_size=group_size,
        inconvenience_cost=inconvenience_cost,
        bunch_limit=bunch_limit,
        time_limit=_for_the_search(clock),
    )
    try:  # saving comes first, since a pipe that is closed early ends the command
        with Clock().progress("Saving"), outputs.keeping_edits(paths) as copies:
            saving.save_all(plan, paths, max(LEAST_ANALYSIS, clock.remaining))
    finally:
        _note(*plan.notes)
        print(json.dumps(plan.to_dict()) if as_json else plan.summary(), flush=True)
    for path in paths:
        kept = f". What it held before is in {copies[path]}" if path in copies else ""
        print(f"Saved {path}{kept}", file=sys.stderr)


def _for_the_search(clock: Clock) -> Any:
    """The same limit, of which the reading has used a part."""
    search = Clock(clock.limit)
    search.started -= min(clock.elapsed, max(0.0, clock.limit - LEAST_SEARCH))
    return search


@app.command()
def template(
    path: Annotated[Path, typer.Argument(help="A new .xlsx workbook, or a new folder for CSV.")],
    model: Annotated[str, typer.Option(help=f"One of: {', '.join(TEMPLATES)}.")] = "tours",
) -> None:
    """Write a small example to fill in with your own data."""
    one_of("--model", model, TEMPLATES)
    path = expanded(path)
    if path.exists() and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(f"{path} exists already, and is left as it is. Choose a new name.")
    ptc.save(getattr(ptc, model).load(TEMPLATES[model]), path)
    command, code = (
        f'ptc-teach solve "{path}"',
        f"ptc.{model}.solve(ptc.{model}.load({str(path)!r}))",
    )
    print(f"Wrote {path}. Put in your own data, then run: {command if model == 'tours' else code}")


@app.command("student-copy")
def student_copy(
    folder: Annotated[Path, typer.Argument(help="Where to put the notebooks.")],
) -> None:
    """Copy the course to FOLDER without its solutions.

    Edited files there are kept. If one of them holds a solution, the command changes nothing.
    """
    from ptc_teach.course import copy_course

    for name in copy_course(folder, solutions=False):
        print(f"Kept your edited {name}.")
    print(f"The course without solutions is in {expanded(folder).resolve()}")


@app.command()
def homework(
    folder: Annotated[Path, typer.Argument(help="A new folder.")],
    students: Annotated[
        str,
        typer.Option(help="How many, or their roster: a list of names, a CSV file or a workbook."),
    ],
    seed: Annotated[int, typer.Option(help="Keep it to yourself: it gives the answers.")] = 1,
    encoding: Annotated[str | None, typer.Option(help="Of the names, such as cp1250.")] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADER", help="A column of the names, by its header or its number."),
    ] = None,
) -> None:
    """Write a notebook with its own random data for each student, and an answer key."""
    with _importing():
        from ptc_teach.exercises.homework import check_class_size, write_homework
        from ptc_teach.exercises.roster import read_roster

    if re.fullmatch(r"[-+]?\d[\d_]*(\.\d+)?([eE]\d+)?", students):
        check_class_size(count := float(students.replace("_", "")))
        names = [f"student {k + 1}" for k in range(whole("--students", count))]
    else:
        names, notes = read_roster(expanded(students), column or (), encoding)
        _note(*notes)
    key = write_homework(folder, names, seed)
    print(f"Hand out the notebooks in {key.with_name('students')}. The answers are in {key}.")


@contextmanager
def _importing() -> Iterator[None]:
    """Hold Ctrl-C back until the block ends: a library that is being imported may swallow it."""
    clock = Clock()
    with clock.sheltered():
        yield
    if clock.interrupted:
        raise KeyboardInterrupt


def _note(*notes: str) -> None:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def _pairs(flag: str, given: list[str] | None) -> dict[str, str]:
    for pair in given or ():
        if "=" not in pair:
            raise InputError(f"{flag} {pair} needs an equals sign, as in {flag} capacity=100.")
    return dict(pair.rsplit("=", 1) for pair in given or ())


def main() -> None:
    """Bad input exits with 2 and a message, never a traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a name's letters
            stream.reconfigure(errors="backslashreplace")
    warnings.simplefilter("ignore", InputWarning)  # the plan carries them as notes
    try:
        # On Windows, Typer would take "region[1].xlsx" for a pattern that fits region1.xlsx.
        app(prog_name="ptc-teach", windows_expand_args=False)
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: the memory ran out. Close other programs, or use less data.", file=sys.stderr)
        sys.exit(2)
