"""`nextrep report`: a study as one HTML file."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from nextrep.cli.options import DatabaseOption, ServerOption, StudyArgument, connect, find_study
from nextrep.cli.saving import save
from nextrep.client.protocols import all_results
from nextrep.errors import invalid
from nextrep.report import report_html

app = typer.Typer(add_completion=False)


@app.command()
def report(
    study: StudyArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="An .html file. Default: report-ID.html."),
    ] = None,
    server: ServerOption = None,
    database: DatabaseOption = None,
) -> None:
    """Write the answer, the charts, the method, its assumptions and the seed as one HTML file."""
    if output and output.suffix.lower() not in (".html", ".htm"):
        raise invalid("--output", "the file's name must end in .html")
    with connect(server, database) as studies:
        study_id = find_study(studies, study)
        status, history = studies.status(study_id), studies.history(study_id)["items"]
        page = report_html(status, history, partial(all_results, studies, study_id))
    # The id comes from a server, which has no say in the folder that is written to.
    output = output or Path(f"report-{re.sub(r'[^0-9A-Za-z-]', '_', study_id)}.html")
    save([page], output)
    typer.echo(output)
