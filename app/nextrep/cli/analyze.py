"""`nextrep analyze`: judge results that already exist."""

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from nextrep.cli.display import remark, show, show_json
from nextrep.cli.options import DEFAULT_DATABASE, DatabaseOption, JsonOption, ServerOption
from nextrep.cli.question import goal_of, tolerance_of
from nextrep.errors import invalid
from nextrep.files.options import AmbiguousTableError
from nextrep.running import analysis

app = typer.Typer(add_completion=False)


def _output(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning, rich_help_panel="Several outputs")


def _reading(meaning: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning, rich_help_panel="An ambiguous file")


_Names = list[str] | None


@app.command()
def analyze(
    context: typer.Context,
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A table of results, or a stored study's name.")
    ],
    direction: Annotated[
        str | None, typer.Option(metavar="min|max", help="Which way is better.")
    ] = None,
    paired: Annotated[
        bool, typer.Option("--paired", help="A row, or a seed, shares its random numbers.")
    ] = False,
    confidence: Annotated[float | None, typer.Option(help="How sure to be. Default: 0.99.")] = None,
    tolerance: Annotated[
        str | None, typer.Option(metavar="SIZE", help="A difference too small to matter.")
    ] = None,
    goal: Annotated[
        str | None,
        typer.Option(help="best, top:3, best_and_worst:2,1, ranking or ranked_subsets:5,5."),
    ] = None,
    stop: Annotated[
        str | None, typer.Option(metavar="apcs|guaranteed", help="Which confidence to state.")
    ] = None,
    rarest_event: Annotated[
        int | None, typer.Option(metavar="N", help="Heed a loss that strikes once in N runs.")
    ] = None,
    as_json: JsonOption = False,
    server: ServerOption = None,
    database: DatabaseOption = None,
    minimize: Annotated[_Names, _output("OUTPUT", "Less of it is better.")] = None,
    maximize: Annotated[_Names, _output("OUTPUT", "More of it is better.")] = None,
    at_most: Annotated[_Names, _output("OUTPUT=LIMIT", "A ceiling on its mean.")] = None,
    at_least: Annotated[_Names, _output("OUTPUT=LIMIT", "A floor under its mean.")] = None,
    exact: Annotated[_Names, _output("OUTPUT", "It is the same in every run.")] = None,
    form: Annotated[
        str | None, _reading("A row a result, or a column a design.", "long|wide")
    ] = None,
    design_column: Annotated[_Names, _reading("Names each row's design.", "NAME")] = None,
    value_column: Annotated[_Names, _reading("Holds results.", "NAME")] = None,
    run_column: Annotated[_Names, _reading("Tells which rows are one run.", "NAME")] = None,
    per_run: Annotated[
        str | None, _reading("Makes a run's rows one value.", "mean|last|sum|min|max")
    ] = None,
    ignore: Annotated[_Names, _reading("A column to leave out.", "NAME")] = None,
    header_row: Annotated[int | None, _reading("The row of names; 0 for none.", "ROW")] = None,
    sheet: Annotated[str | None, _reading("The workbook's sheet.", "NAME")] = None,
    decimal: Annotated[str | None, _reading("The decimal mark.", ".|,")] = None,
    delimiter: Annotated[str | None, _reading("What is between cells, or 'tab'.", "CHAR")] = None,
    encoding: Annotated[str | None, _reading("Such as cp1251.", "NAME")] = None,
    skip_missing: Annotated[
        bool, _reading("Leave out cells like NA, and failed runs.", None, "--skip-missing")
    ] = False,
) -> None:
    """Say which design is best, how sure that is, and how many more replications to run.

    The file has a row a replication (design, value), or a column a design, or is the export
    of a known tool. For a stored study, its own question is the default.

    --design-column, --value-column, --run-column and --ignore may be repeated. A column without
    a name goes by its letter. --per-run last goes by the column of steps, or else by the file's
    order, and averages the agents of a last step.

    Example: nextrep analyze results.csv --direction min
    """
    objectives: list[dict[str, Any]] = [
        {"name": name, "direction": "min"} for name in minimize or ()
    ]
    objectives += [{"name": name, "direction": "max"} for name in maximize or ()]
    limits = [_limit("at_most", entry) for entry in at_most or ()]
    limits += [_limit("at_least", entry) for entry in at_least or ()]
    if not (server or database or Path(file).exists() or Path(file).suffix):
        server, database = _usual_store()
    is_stored = bool(server or database)
    if (direction and objectives) or not (direction or objectives or is_stored):
        raise invalid("--direction", "give min or max, or else --minimize or --maximize an output")
    if limits and not objectives:
        raise invalid("--direction", "with a limit, name the objective by --minimize or --maximize")
    outputs = _with_exact([*objectives, *limits], exact or [])
    if not goal and (objectives or not is_stored):
        goal = "best_feasible" if limits else "pareto" if len(objectives) > 1 else "best"

    with _commands_to_paste(context):
        found = analysis.analyze(
            file,
            paired=paired,
            direction=direction,
            server=server,
            database=database,
            outputs=outputs or None,
            goal=goal_of(goal) if goal else None,
            stop=stop,
            rarest_event=rarest_event,
            confidence=confidence,
            tolerance=None if tolerance is None else tolerance_of(tolerance),
            form=form,
            design_column=design_column or (),
            value_column=value_column or (),
            ignore=ignore or (),
            run_column=run_column or (),
            per_run=per_run,
            header_row=header_row,
            sheet=sheet,
            decimal=decimal,
            delimiter=delimiter,
            encoding=encoding,
            skip_missing=skip_missing,
        )
    if as_json:
        details = {"reading": found.reading, "more_reps": found.more_reps, "notes": found.notes}
        show_json(found.status | details)
    else:
        show(found)
    for note in found.notes:
        remark(f"Note: {note}")


def _usual_store() -> tuple[str | None, str | None]:
    """The server or else the database in which other commands look for a study, if any."""
    if server := os.environ.get("NEXTREP_SERVER"):
        return server, None
    default = DEFAULT_DATABASE if Path(DEFAULT_DATABASE).exists() else None
    return None, os.environ.get("NEXTREP_DATABASE_URL") or default


def _with_exact(outputs: list[dict[str, Any]], exact: list[str]) -> list[dict[str, Any]]:
    for name in exact:
        if name not in (output["name"] for output in outputs):
            raise invalid("--exact", f"{name!r} is not an output with a direction or a limit")
    return [output | {"exact": True} if output["name"] in exact else output for output in outputs]


@contextmanager
def _commands_to_paste(context: typer.Context) -> Iterator[None]:
    """Follow the refusal of an ambiguous table with the whole command for each way to read it."""
    try:
        yield
    except AmbiguousTableError as error:
        (problem,) = error.problems
        commands = "".join(f"\n  {_command(context, option)}" for option in error.options)
        raise invalid(problem.field, problem.cause + commands) from None


def _command(context: typer.Context, addition: str) -> str:
    """The command as it was given, with more options. Columns of designs replace those given."""
    words = ["nextrep", "analyze"]
    for parameter in context.command.params:
        flag, given = parameter.opts[0], context.params[str(parameter.name)]
        if given is None or given is False or (flag == "--design-column" and flag in addition):
            continue
        for value in given if isinstance(given, list | tuple) else [given]:
            words += [flag] * flag.startswith("--") + [str(value)] * (value is not True)
    return f"{shlex.join(words)} {addition}"


def _limit(side: str, entry: str) -> dict[str, Any]:
    name, _, limit = entry.rpartition("=")
    try:
        return {"name": name, side: float(limit if name else "")}
    except ValueError:
        raise invalid(f"--{side.replace('_', '-')}", f"{entry!r} is not like wait=5") from None
