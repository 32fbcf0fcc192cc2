"""`nextrep export`: a study's results or summary, as CSV or JSON."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from nextrep.cli.options import DatabaseOption, ServerOption, StudyArgument, connect, find_study
from nextrep.cli.saving import save
from nextrep.client.protocols import Studies, all_results
from nextrep.errors import invalid
from nextrep.files import results_csv, results_json, summary_csv

app = typer.Typer(add_completion=False)


@app.command()
def export(
    study: StudyArgument,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="A .csv or .json file. Default: standard output."),
    ] = None,
    summary: Annotated[
        bool, typer.Option("--summary", help="A row for each design, not each replication.")
    ] = False,
    spec: Annotated[
        bool, typer.Option("--spec", help="The study's document with its seed, to run it again.")
    ] = False,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Write JSON, not CSV.")] = False,
) -> None:
    """Write every replication with its design, number and seed; or a summary."""
    if summary and spec:
        raise invalid("--spec", "give either --summary or --spec, not both")
    if output:
        endings = [".json"] if as_json or spec else [".csv", ".json"]
        if output.suffix.lower() not in endings:
            raise invalid("--output", f"the file's name must end in {' or '.join(endings)}")
        as_json = output.suffix.lower() == ".json"

    with connect(server, database) as studies:
        study_id = find_study(studies, study)
        if spec:
            chunks: Iterable[str] = _json(studies.spec(study_id))
        elif summary:
            status = studies.status(study_id)
            chunks = _json(status) if as_json else [summary_csv(status)]
        else:
            chunks = _results(studies, study_id, as_json)
        if output:
            save(chunks, output)
        else:
            sys.stdout.buffer.writelines(chunk.encode() for chunk in chunks)


def _json(document: object) -> list[str]:
    return [json.dumps(document, indent=2, ensure_ascii=False), "\n"]


def _results(studies: Studies, study_id: str, as_json: bool) -> Iterable[str]:
    rows = all_results(studies, study_id)
    if as_json:
        return results_json(rows)
    outputs = studies.status(study_id, designs=False)["settings"]["outputs"]
    return results_csv(rows, [each["name"] for each in outputs or () if not each.get("of")] or None)
