"""The commands that change a study: `create`, `pause`, `resume`, `cancel` and `delete`."""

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
        count = status["settings"]["design_count"]
        what = f"{count:,} designs" if count else "a space to search"
        remark(f"Created {status['name']!r}, with {what}.")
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
        confirm(studies.pause(find_study(studies, study)), as_json)


@app.command()
def resume(
    study: StudyArgument,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Continue a study that you or the simulator's failures paused."""
    with connect(server, database) as studies:
        confirm(studies.resume(find_study(studies, study)), as_json)


@app.command()
def cancel(
    study: StudyArgument,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """End a study for good. Its results are kept, but it cannot be reopened."""
    with connect(server, database) as studies:
        confirm(studies.cancel(find_study(studies, study, unique=True)), as_json)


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


def confirm(status: Status, as_json: bool) -> None:
    """Say where a study stands after a command has changed it."""
    if as_json:
        show_json(status)
    else:
        typer.echo(f"{status['name']!r} ({status['id']}) is now {status['state']}.")
