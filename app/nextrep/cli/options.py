"""The arguments and options that commands share, and the studies they lead to."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Annotated

import typer

from nextrep.client import Client
from nextrep.client.protocols import Studies
from nextrep.client.protocols import find_study as find_study
from nextrep.errors import invalid
from nextrep.files.locations import check_exists

DEFAULT_DATABASE = "nextrep.db"
# Seconds to wait for an absent server, while a person waits at the prompt.
BRIEF_PATIENCE = 2.0

StudyArgument = Annotated[str, typer.Argument(metavar="STUDY", help="A study's id, or its name.")]
ServerOption = Annotated[
    str | None,
    typer.Option("--server", metavar="URL", help="A server's address. Default: $NEXTREP_SERVER."),
]
DatabaseOption = Annotated[
    str | None,
    typer.Option(
        "--database",
        metavar="URL-OR-FILE",
        help=f"Use a database, with no server. Default: $NEXTREP_DATABASE_URL, {DEFAULT_DATABASE}.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]


@contextmanager
def connect(
    server: str | None,
    database: str | None,
    *,
    create: bool = False,
    patience: float = BRIEF_PATIENCE,
) -> Iterator[Studies]:
    """The studies that `--server` or `--database` name, or else those of the environment.

    A database file that does not exist is an error unless `create` is set, so that a misspelt
    name leaves no empty database behind. `patience` is how long a lost server or database is
    waited for.
    """
    if server and database:
        raise invalid("--server", "give either --server or --database, not both")
    if not database and (server := server or os.environ.get("NEXTREP_SERVER")):
        with Client(server, patience=patience) as client:
            yield client
        return

    database = database or os.environ.get("NEXTREP_DATABASE_URL") or DEFAULT_DATABASE
    if not create:
        check_exists(database, "give --server or --database")

    from nextrep.service import Service

    with closing(Service.open(database, patience=patience)) as service:
        yield service
