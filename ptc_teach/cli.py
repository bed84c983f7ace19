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
from ptc_teach.common.atomic import expanded
from ptc_teach.common.clock import Clock
from ptc_teach.common.errors import InputError, InputWarning, whole
from ptc_teach.models.listing import DEFAULT_MODEL

LEAST_SEARCH = 1.0  # seconds, however long the reading took
LEAST_ANALYSIS = 1.0  # for the sheets beside the plan, however long the search took
# Flags that are short for --option NAME=VALUE.
SHORT_FORMS = ("method", "group_size", "inconvenience_cost", "bunch_limit")
app = typer.Typer(
    help="Solve a planning problem from a spreadsheet, and learn column generation step by step.",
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
    from ptc_teach.course.lab import folder_and_flags, start

    folder, flags = folder_and_flags(context.args)
    for name in copy_course(folder):
        print(f"Kept your edited {name}. For a fresh copy, rename it and run this again.")
    print(f"The course is in {folder.resolve()}", flush=True)
    start(flags, folder)


@app.command()
def solve(
    context: typer.Context,
    source: Annotated[
        str, typer.Argument(help="A workbook, a folder of CSV files, or a bundled name like 50t6.")
    ],
    model: Annotated[
        str | None, typer.Option(help="Which model it is, if the tables leave that open.")
    ] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A model's own option: see ptc-teach models."),
    ] = None,
    method: Annotated[str, typer.Option(help="exact is the model's usual method.")] = "exact",
    group_size: Annotated[int, typer.Option(help="Short for --option group_size=...")] = 1,
    inconvenience_cost: Annotated[
        float, typer.Option(help="Short for --option inconvenience_cost=...")
    ] = 0,
    bunch_limit: Annotated[
        int | None, typer.Option(help="Short for --option bunch_limit=...")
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
    """Solve whichever model the tables describe.

    Ctrl-C ends the search and gives the best plan so far. Example: ptc-teach solve region.xlsx
    --group-size 10 --out plan.xlsx --out plan.html
    """
    clock = Clock(time_limit)
    paths = [expanded(path) for path in out or ()]
    with _importing():
        from ptc_teach.models import loading, registry
        from ptc_teach.saving import answers, backups, subjects

        registry.models()

    reading: dict[str, Any] = {
        "packages": packages and expanded(packages),
        "columns": _pairs("--column", column) | dict.fromkeys(ignore or ()),
        "constants": _pairs("--constant", constant),
        "decimal": decimal,
        "encoding": encoding,
    }
    reading = {name: value for name, value in reading.items() if value not in (None, {})}
    with Clock().progress("Reading"):
        declared = loading.model_for(source, model, reading)
        for_load, for_solve = declared.sorted_options(_model_options(context, option))
        instance = ptc.load(source, model=declared.name, **reading, **for_load)
    for path in paths:
        answers.check_plan_path(path, instance)  # before the work, not after it
    result = ptc.solve(instance, time_limit=_for_the_search(clock), **for_solve)
    try:  # saving comes first, since a pipe that is closed early ends the command
        with Clock().progress("Saving"), backups.keeping_edits(paths) as copies:
            subjects.save_all(result, paths, max(LEAST_ANALYSIS, clock.remaining))
    finally:
        _note(*result.notes)
        print(json.dumps(result.to_dict()) if as_json else result.summary(), flush=True)
    for path in paths:
        kept = f". What it held before is in {copies[path]}" if path in copies else ""
        print(f"Saved {path}{kept}", file=sys.stderr)


def _model_options(context: typer.Context, pairs: list[str] | None) -> dict[str, Any]:
    """The values of --option, and of those short forms that are not at their defaults."""
    options = {}
    for name, text in _pairs("--option", pairs).items():
        options[name.strip().replace("-", "_")] = _value_of(text)
    defaults = {parameter.name: parameter.default for parameter in context.command.params}
    for name in SHORT_FORMS:
        if context.params[name] == defaults[name]:
            continue
        if name in options:
            raise InputError(f"{name} is given twice: as a flag and by --option. Keep one.")
        options[name] = context.params[name]
    return options


def _value_of(text: str) -> object:
    """A number, true, false, null or a list, as in JSON. Anything else is text."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except (ValueError, RecursionError):
        return text


def _for_the_search(clock: Clock) -> Clock:
    """The same limit, of which the reading has used a part."""
    search = Clock(clock.limit)
    search.started -= min(clock.elapsed, max(0.0, clock.limit - LEAST_SEARCH))
    return search


@app.command()
def template(
    path: Annotated[Path, typer.Argument(help="A new .xlsx workbook, or a new folder for CSV.")],
    model: Annotated[
        str, typer.Option(help="One of those that ptc-teach models lists.")
    ] = DEFAULT_MODEL,
) -> None:
    """Write a small example to fill in with your own data."""
    with _importing():
        from ptc_teach.models import registry

        declared = registry.named(model, "--model")
    path = expanded(path)
    if path.exists() and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(f"{path} exists already, and is left as it is. Choose a new name.")
    ptc.save(declared.template(), path)
    print(f'Wrote {path}. Put in your own data, then run: ptc-teach solve "{path}"')


@app.command()
def models(
    name: Annotated[str | None, typer.Argument(help="Show only this model.")] = None,
) -> None:
    """List the models, with their tables, options and examples."""
    with _importing():
        from ptc_teach.models import registry

        listed = registry.models().values() if name is None else [registry.named(name, "NAME")]
    print("\n\n".join(model.overview() for model in listed))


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
        count = float(students.replace("_", ""))
        check_class_size(count)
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
