"""`nextrep serve`."""

import gc
import os
from enum import StrEnum
from typing import Annotated

import typer

from nextrep.cli.options import DEFAULT_DATABASE

app = typer.Typer(add_completion=False)

StoreOption = Annotated[
    str,
    typer.Option(
        "--database",
        metavar="URL-OR-FILE",
        envvar="NEXTREP_DATABASE_URL",
        help="An SQLite file, or a postgresql:// URL.",
    ),
]


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="Any but loopback needs a token.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    database: StoreOption = DEFAULT_DATABASE,
    log_level: Annotated[
        LogLevel, typer.Option(envvar="NEXTREP_LOG_LEVEL", help="debug logs every request.")
    ] = LogLevel.INFO,
) -> None:
    """Start the server and its dashboard. The database is created or migrated first.

    NEXTREP_ADMIN_TOKEN, or without it NEXTREP_TOKEN, is an admin's token.
    The log goes to standard error, as JSON lines.
    """
    # A study's arrays are small. More threads for them would only spin, on the workers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # What is imported is here for good, and need never be searched for garbage.
    gc.disable()
    from nextrep.api import monitoring, serving

    gc.freeze()
    gc.enable()

    def announce(address: str) -> None:
        typer.echo(f"nextrep is serving on {address}")

    monitoring.log_as_json(log_level)
    tokens = (os.environ.get(name, "").strip() for name in ("NEXTREP_ADMIN_TOKEN", "NEXTREP_TOKEN"))
    serving.serve(database, host, port, next(filter(None, tokens), None), announce)
