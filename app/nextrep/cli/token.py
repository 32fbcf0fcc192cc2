"""`nextrep token`: works on the database itself, so it needs neither a server nor a token."""

from contextlib import closing
from datetime import UTC, datetime
from typing import Annotated

import typer

from nextrep.cli.display import remark, show_table
from nextrep.cli.options import DEFAULT_DATABASE
from nextrep.cli.serve import StoreOption
from nextrep.files.locations import check_exists
from nextrep.storage import Database, tokens
from nextrep.storage.tokens import Role

app = typer.Typer(add_completion=False, no_args_is_help=True, help="Manage access tokens.")

NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="Whose it is, or what for.")]


@app.command()
def create(
    name: NameArgument,
    role: Annotated[
        Role, typer.Option(help="A viewer reads, a worker also runs leases, an admin does all.")
    ],
    database: StoreOption = DEFAULT_DATABASE,
) -> None:
    """Make a token and print it, this once. From then on every call needs a token."""
    with closing(Database.open(database)) as opened:
        typer.echo(tokens.create(opened, name, role))
        remark(f"Made the {role} token {name!r} in {opened.name}. It cannot be shown again.")


@app.command("list")
def list_tokens(database: StoreOption = DEFAULT_DATABASE) -> None:
    """List the tokens' names and roles."""
    with closing(_existing(database)) as opened:
        rows = [
            (token.name, token.role, f"{datetime.fromtimestamp(token.created_at, UTC):%F %R} UTC")
            for token in tokens.every(opened)
        ]
    show_table(("name", "role", "made"), rows)


@app.command()
def revoke(name: NameArgument, database: StoreOption = DEFAULT_DATABASE) -> None:
    """Withdraw a token, on every server of the database."""
    with closing(_existing(database)) as opened:
        tokens.revoke(opened, name)
        remark(f"Revoked {name!r}.")
        if not tokens.every(opened):
            remark("None is left: a server on loopback is open again, unless it has NEXTREP_TOKEN.")


def _existing(location: str) -> Database:
    """A misspelt name must not leave an empty database behind."""
    check_exists(location, "give --database")
    return Database.open(location)
