"""`nextrep worker`. It must start quickly, so it imports neither rich nor any server code."""

from typing import Annotated

import typer

from nextrep.cli import simulator_table
from nextrep.cli.options import DatabaseOption, ServerOption, StudyArgument, connect, find_study
from nextrep.cli.simulator import (
    SimulatorOptions,
    StudyFileOption,
    WorkersOption,
    stop_on_signals,
    with_simulator_options,
)
from nextrep.workers.loop import PATIENCE_SECONDS, work

app = typer.Typer(add_completion=False)


@app.command()
@with_simulator_options
def worker(
    study: StudyArgument,
    simulator: SimulatorOptions,
    study_file: StudyFileOption = None,
    server: ServerOption = None,
    database: DatabaseOption = None,
    workers: WorkersOption = 1,
    name: Annotated[
        str | None, typer.Option(help="What to call this worker. Default: host:pid.")
    ] = None,
    patience: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for a lost server.")
    ] = PATIENCE_SECONDS,
) -> None:
    """Run replications for a study until it ends. Any number of workers may come and go.

    Example: nextrep worker STUDY --server URL -- python sim.py {s} {seed}
    """
    study, file = simulator_table.read_if_named(study, study_file)
    simulate = simulator.choose(file)
    stop_on_signals()
    with connect(server, database, patience=patience) as studies:
        reps = work(simulate, find_study(studies, study), studies, workers=workers, name=name)
    typer.echo(f"The study has ended. This worker ran {reps:,} replications.", err=True)
