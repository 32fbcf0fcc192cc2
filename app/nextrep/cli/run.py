"""`nextrep run`: a study file and a simulator in, the answer out."""

import hashlib
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from nextrep.cli import simulator_table
from nextrep.cli.display import remark, show_status
from nextrep.cli.exits import ExitStatus
from nextrep.cli.options import DatabaseOption, JsonOption, ServerOption, connect
from nextrep.cli.simulator import (
    SimulatorOptions,
    WorkersOption,
    prints_to_stderr,
    stop_on_signals,
    warn,
    with_simulator_options,
)
from nextrep.client.protocols import Document, Studies
from nextrep.errors import SimulatorError
from nextrep.running.live import live_view
from nextrep.running.resuming import continue_study, earlier_studies, has_more_to_do
from nextrep.studies import parse_spec
from nextrep.workers import Command, Design
from nextrep.workers.loop import PATIENCE_SECONDS, default_name, work

app = typer.Typer(add_completion=False)


@app.command()
@with_simulator_options
def run(
    study_file: Annotated[
        Path, typer.Argument(metavar="STUDY_FILE", help="The study, in TOML, YAML or JSON.")
    ],
    simulator: SimulatorOptions,
    workers: WorkersOption = 1,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Start over, even if an earlier run could continue.")
    ] = False,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a study to its end. After Ctrl-C, the same command continues it.

    Example: nextrep run study.toml --workers 4 -- python sim.py {s} {seed}

    Exit status: 0 confident, 3 ended without that confidence, 1 failed, 2 bad input.
    """
    file = simulator_table.read(study_file, note=remark)
    simulate, document = simulator.choose(file), file.document
    catalog = parse_spec(document).catalog
    if isinstance(simulate, Command):
        for warning in simulate.check(Design(design.name, design.params) for design in catalog):
            warn(warning)
    # Kept in the worker's name, so that a later run can tell whose results a study holds.
    named = (simulator.command, simulator.function, simulator.model)
    mark = "/" + hashlib.sha256(repr(named).encode()).hexdigest()[:8]

    stop_on_signals()
    with connect(server, database, create=True, patience=PATIENCE_SECONDS) as studies:
        study_id = None if fresh else _continue(studies, document, mark)
        study_id = study_id or studies.create_study(document)["id"]
        fetch = partial(studies.status, study_id)
        try:
            with prints_to_stderr(), live_view(fetch):
                work(simulate, study_id, studies, workers=workers, name=default_name() + mark)
        except KeyboardInterrupt:
            remark("Interrupted. The results are saved, and the same command continues from them.")
            raise
        except SimulatorError as error:
            if as_json:
                show_status(fetch(), as_json=True)
            advice = "The study is paused. Mend the simulator, then run the same command again."
            raise SimulatorError(f"{error}\n{advice}") from None
        status = fetch()
    show_status(status, as_json=as_json)
    raise typer.Exit(ExitStatus.of(status))


def _continue(studies: Studies, document: Document, mark: str) -> str | None:
    """Take up the last run of this file and simulator, if it has more to do. Returns its id."""
    for status, changes in earlier_studies(studies, document):
        study_id: str = status["id"]
        names = [worker["worker"] or "" for worker in studies.workers(study_id)["items"]]
        if not any(name.endswith(mark) for name in names):
            continue
        # Whoever repeats a finished run has most likely edited the simulator.
        if not has_more_to_do(status, changes):
            return None
        changed = "".join(f", with {k} = {v or 'its default'}" for k, v in changes.items())
        remark(
            f"Continuing study {study_id} from its {status['total_reps']:,} replications"
            f"{changed}. To start over, add --fresh."
        )
        continue_study(studies, status, changes)
        return study_id
    return None
