"""The commands that change a study: `create`, `pause`, `resume`, `extend`, `cancel`, `delete`."""

from pathlib import Path
from typing import Annotated

import typer

from nextrep.cli import simulator_table
from nextrep.cli.display import remark, show_json
from nextrep.cli.options import (
    DatabaseOption,
    JsonOption,
    ServerOption,
    StudyArgument,
    connect,
    find_study,
)
from nextrep.errors import invalid
from nextrep.findings.figures import Status

app = typer.Typer(add_completion=False)


@app.command()
def create(
    study_file: Annotated[
        Path, typer.Argument(metavar="STUDY_FILE", help="The study, in TOML, YAML or JSON.")
    ],
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Create a study from a file, for workers to join. Prints its id."""
    document = simulator_table.read(study_file, note=remark).document
    with connect(server, database, create=True) as studies:
        status = studies.create_study(document)
    if as_json:
        show_json(status)
    else:
        remark(f"Created {status['name']!r}, with {status['settings']['design_count']:,} designs.")
        typer.echo(status["id"])


@app.command()
def pause(
    study: StudyArgument,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Stop handing out replications. Workers finish what they hold, then wait."""
    with connect(server, database) as studies:
        _confirm(studies.pause(find_study(studies, study)), as_json)


@app.command()
def resume(
    study: StudyArgument,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Continue a study that you or the simulator's failures paused."""
    with connect(server, database) as studies:
        _confirm(studies.resume(find_study(studies, study)), as_json)


@app.command()
def extend(
    study: StudyArgument,
    max_reps: Annotated[int | None, typer.Option(help="The new limit on replications.")] = None,
    max_cost: Annotated[float | None, typer.Option(help="The new limit on cost.")] = None,
    deadline_seconds: Annotated[
        float | None, typer.Option(help="The new deadline, from the study's creation.")
    ] = None,
    confidence: Annotated[float | None, typer.Option(help="The new confidence to reach.")] = None,
    tolerance: Annotated[
        float | None, typer.Option(help="The new difference too small to matter.")
    ] = None,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Change a study's limits. A finished study is reopened, and keeps its results."""
    given = {
        "max_reps": max_reps,
        "max_cost": max_cost,
        "deadline_seconds": deadline_seconds,
        "confidence": confidence,
        "tolerance": tolerance,
    }
    changes = {field: value for field, value in given.items() if value is not None}
    if not changes:
        options = ", ".join(f"--{field.replace('_', '-')}" for field in given)
        raise invalid("", f"nothing to change; give one or more of {options}")
    with connect(server, database) as studies:
        _confirm(studies.amend(find_study(studies, study), changes), as_json)


@app.command()
def cancel(
    study: StudyArgument,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """End a study for good. Its results are kept, but it cannot be reopened."""
    with connect(server, database) as studies:
        _confirm(studies.cancel(find_study(studies, study, unique=True)), as_json)


@app.command()
def delete(
    study: StudyArgument,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    server: ServerOption = None,
    database: DatabaseOption = None,
) -> None:
    """Remove a study and its results."""
    with connect(server, database) as studies:
        status = studies.status(find_study(studies, study, unique=True), designs=False)
        what = f"{status['name']!r} and its {status['total_reps']:,} replications"
        if not yes:
            typer.confirm(f"Delete {what}?", abort=True, err=True)
        studies.delete(status["id"])
    remark(f"Deleted {what}.")


def _confirm(status: Status, as_json: bool) -> None:
    if as_json:
        show_json(status)
    else:
        typer.echo(f"{status['name']!r} ({status['id']}) is now {status['state']}.")
