"""The commands that only look: `status`, `list` and `rules`."""

from datetime import datetime
from enum import StrEnum
from functools import partial
from typing import Annotated

import typer

from nextrep.cli.display import remark, show_json, show_status, show_table, watch
from nextrep.cli.exits import ExitStatus
from nextrep.cli.options import (
    BRIEF_PATIENCE,
    DatabaseOption,
    JsonOption,
    ServerOption,
    StudyArgument,
    connect,
    find_study,
)
from nextrep.client import Client
from nextrep.findings.figures import Status, reached, tidy
from nextrep.terminal.view import ROWS
from nextrep.workers.loop import PATIENCE_SECONDS

app = typer.Typer(add_completion=False)

NAMED_DESIGNS = 3


class State(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"


@app.command()
def status(
    study: StudyArgument,
    follow: Annotated[
        bool,
        typer.Option("--watch", help="Follow it to its end, then exit as `nextrep run` would."),
    ] = False,
    every_design: Annotated[
        bool, typer.Option("--all", help=f"Show every design, not only {ROWS}.")
    ] = False,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show where a study stands."""
    with connect(
        server, database, patience=PATIENCE_SECONDS if follow else BRIEF_PATIENCE
    ) as studies:
        fetch = partial(studies.status, find_study(studies, study))
        current = watch(fetch) if follow else fetch()
    show_status(current, as_json=as_json, rows=None if every_design else ROWS)
    if follow:
        raise typer.Exit(ExitStatus.of(current))


@app.command("list")
def list_studies(
    search: Annotated[str | None, typer.Option(help="Only names that hold this text.")] = None,
    state: Annotated[State | None, typer.Option(help="Only studies in this state.")] = None,
    limit: Annotated[int, typer.Option(min=1, help="How many to show.")] = 50,
    offset: Annotated[int, typer.Option(min=0, help="How many of the newest to skip.")] = 0,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """List studies, newest first."""
    with connect(server, database) as studies:
        wanted = state.value if state else None
        page = studies.list_studies(limit=limit, offset=offset, search=search, state=wanted)
    if as_json:
        show_json(page)
    elif not page["items"]:
        remark("No studies.")
    else:
        headers = ["id", "name", "state", "reps", "confidence", "selection", "created"]
        show_table(headers, map(_row, page["items"]))
        if (shown := offset + len(page["items"])) < page["total"]:
            remark(f"{page['total'] - shown:,} older ones follow from --offset {shown}.")


@app.command()
def rules(
    server: Annotated[
        str | None, typer.Option(metavar="URL", help="List a server's rules, not those here.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """List the allocation rules and the goals they serve."""
    if server:
        with Client(server, patience=BRIEF_PATIENCE) as client:
            items = client.rules()["items"]
    else:
        from nextrep.selection.rules import describe_rules

        items = describe_rules()
    if as_json:
        show_json({"items": items})
    else:
        rows = [(rule["name"], ", ".join(rule["goals"]), rule["advice"]) for rule in items]
        show_table(["rule", "goals", "when to use it"], rows)


def _row(study: Status) -> list[str]:
    names = [name for group in study["selection"] or [] for name in group]
    more = ", …" if names[NAMED_DESIGNS:] else ""
    reason = study["stop_reason"]
    return [
        study["id"],
        study["name"],
        f"{study['state']} ({reason})" if reason else study["state"],
        f"{study['total_reps']:,}",
        reached(study),
        ", ".join(map(tidy, names[:NAMED_DESIGNS])) + more,
        f"{datetime.fromisoformat(study['created_at']).astimezone():%Y-%m-%d %H:%M}",
    ]
