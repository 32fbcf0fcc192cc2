"""`nextrep reproduce`: the papers' experiments, with our figures beside theirs."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from nextrep.bench.charts import html_chart
from nextrep.bench.curves import Curve
from nextrep.bench.papers import COMPARISONS, Table, Trials
from nextrep.bench.progress import progress_bar
from nextrep.cli.display import remark, show_json, show_table
from nextrep.cli.options import JsonOption
from nextrep.errors import invalid
from nextrep.phrases import unknown
from nextrep.terminal.view import text

app = typer.Typer(add_completion=False)


@app.command()
def reproduce(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[COMPARISON]...", help="Names, or all. With none, list them."),
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(min=1, help="At most this many runs a figure. In full, all takes hours."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Decides every run.")] = 0,
    jobs: Annotated[int | None, typer.Option(min=1, help="Processes. Default: all cores.")] = None,
    keep: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Save finished figures there, and reuse those saved. Empty it after an upgrade.",
        ),
    ] = None,
    page: Annotated[
        Path | None,
        typer.Option("--html", metavar="FILE", help="Also draw P(CS) against the budget there."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Repeat the experiments of the papers, and show our figures beside theirs."""
    if not names:
        _list_comparisons(as_json)
        return
    chosen = list(COMPARISONS if "all" in names else dict.fromkeys(names))
    for name in names:
        if name not in (*COMPARISONS, "all"):
            raise invalid(name, unknown("comparison", name, COMPARISONS))
    if page and (page.is_dir() or not page.parent.is_dir()):
        raise invalid("--html", f"{page} is not a file in a folder that exists")

    tables = []
    trials = Trials(runs, seed, jobs, keep, _watch)
    for name in chosen:
        for table in COMPARISONS[name](trials):
            tables.append(table)
            if not as_json:
                _show(table)
    if as_json:
        show_json({"tables": [table.document() for table in tables]})
    if page:
        _write_page(page, {title: c for table in tables for title, c in table.curves().items()})


def _list_comparisons(as_json: bool) -> None:
    rows = [(name, inspect.getdoc(compare)) for name, compare in COMPARISONS.items()]
    if as_json:
        show_json({"items": [{"name": name, "about": about} for name, about in rows]})
    else:
        show_table(("name", "about"), rows)


def _watch(label: str, runs: int) -> AbstractContextManager[Callable[[int], object]]:
    if Console(stderr=True).is_terminal:
        remark(label)
    return progress_bar(runs)


def _show(table: Table) -> None:
    console = Console(highlight=False)
    console.print(text(table.title, "bold"), soft_wrap=True)
    show_table(table.headers, table.rows)
    console.print()


def _write_page(path: Path, charts: dict[str, list[Curve]]) -> None:
    if not charts:
        remark(f"These comparisons have no curves, so {path} was not written.")
        return
    try:
        path.write_text(html_chart(charts), encoding="utf-8")
    except OSError as error:
        raise invalid("--html", f"cannot write {path}: {error.strerror}") from None
