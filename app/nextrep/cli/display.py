"""What commands print. Answers go to standard output; progress and remarks to standard error."""

import json
import time
from collections.abc import Callable, Iterable, Sequence

import typer
from rich.console import Console, RenderableType

from nextrep.findings.figures import Status
from nextrep.terminal.live import live_view
from nextrep.terminal.view import ROWS, plain_table, plain_text, render, text

POLL_SECONDS = 0.25
# A file or pipe has no edge to wrap at, and a wrapped line defeats grep.
PIPE_WIDTH = 200


def show(view: RenderableType) -> None:
    """Print anything that rich can render."""
    console = Console()
    if console.is_terminal:
        console.print(view)
    else:
        typer.echo(plain_text(view, PIPE_WIDTH))


def show_status(status: Status, *, as_json: bool = False, rows: int | None = ROWS) -> None:
    """Print a status: the document itself, or a view of at most `rows` designs."""
    if as_json:
        show_json(status)
    else:
        show(render(status, rows, bars=Console().is_terminal))


def show_json(document: object) -> None:
    """Print a document as JSON."""
    typer.echo(json.dumps(document, indent=2))


def show_table(headers: Sequence[str] | None, rows: Iterable[Sequence[object]]) -> None:
    """Print a table, or without `headers` pairs of a label and a value.

    Cells are taken as text, and the first column is never cut or wrapped.
    """
    table = plain_table()
    table.show_header = headers is not None
    for index, header in enumerate(headers or ("", "")):
        table.add_column(text(header), no_wrap=index == 0, overflow="fold")
    for row in rows:
        table.add_row(*map(text, row))
    show(table)


def remark(message: str) -> None:
    """Tell the user something that is not the answer."""
    Console(stderr=True).print(text(message), soft_wrap=True)


def watch(fetch: Callable[..., Status], going: Callable[[], bool] = lambda: True) -> Status:
    """Show a study live until it ends, failures pause it, or `going()` turns false.

    `fetch(designs=...)` gives its status. Returns the last one, for `show_status`.
    """
    with live_view(lambda: fetch(designs=True)):
        while going():
            status = fetch(designs=False)
            if status["state"] == "finished" or status["error"]:
                break
            time.sleep(POLL_SECONDS)
    return fetch(designs=True)
