"""`nextrep run`: a study file and a simulator in, the answer out."""

import hashlib
import re
import shlex
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from nextrep.cli import simulator_table
from nextrep.cli.display import remark, show_status
from nextrep.cli.exits import ExitStatus
from nextrep.cli.options import DatabaseOption, JsonOption, ServerOption, connect
from nextrep.cli.simulator import (
    SimulatorOptions,
    WorkersOption,
    checked_designs,
    prints_to_stderr,
    stop_on_signals,
    with_simulator_options,
)
from nextrep.client.protocols import Document, Studies
from nextrep.errors import SimulatorError, invalid
from nextrep.running.resuming import start_anew, take_up
from nextrep.specs import parse_spec
from nextrep.terminal.live import live_view
from nextrep.workers.loop import PATIENCE_SECONDS, default_name, run_worker
from nextrep.workers.provenance import Provenance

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
    reuse: Annotated[
        bool,
        typer.Option(
            "--reuse", help="Change the stored study to the edited file, and keep its results."
        ),
    ] = False,
    same_simulator: Annotated[
        bool,
        typer.Option(
            "--same-simulator", help="Continue an earlier run though the simulator differs."
        ),
    ] = False,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run a study to its end. After Ctrl-C, the same command continues it.

    Example: nextrep run study.toml --workers 4 -- python sim.py {s} {seed}

    Exit status: 0 confident, 3 ended without that confidence, 1 failed, 2 bad input.
    """
    if fresh and reuse:
        raise invalid("--reuse", "give either --reuse or --fresh, not both")
    file = simulator_table.read(study_file, note=remark)
    simulate, document = simulator.choose(file), file.document
    spec = parse_spec(document)
    designs = checked_designs(simulate, ((design.name, design.params) for design in spec.examples))
    # A study that has no record of its simulator knows it by this ending of its workers' names.
    named = (simulator.command, simulator.function, simulator.model)
    mark = "/" + hashlib.sha256(repr(named).encode()).hexdigest()[:8]
    provenance = Provenance(simulate, designs)
    record = provenance.record | {"worker": default_name() + mark}

    stop_on_signals()
    with connect(server, database, create=True, patience=PATIENCE_SECONDS) as studies:
        if fresh:
            study_id = start_anew(studies, document, record).study_id
        else:
            study_id = _take_up(studies, document, record, mark, same_simulator, reuse)
        fetch = partial(studies.status, study_id)
        try:
            with prints_to_stderr(), live_view(fetch):
                run_worker(
                    provenance,
                    study_id,
                    studies,
                    workers=workers,
                    name=record["worker"],
                    outputs=spec.output_names,
                )
        except KeyboardInterrupt:
            remark("Interrupted. The results are saved, and the same command continues from them.")
            raise
        except SimulatorError as error:
            if as_json:
                show_status(fetch(), as_json=True)
            advice = "The study is paused. Mend the simulator, then run the same command again."
            if failed := re.match(r"Replication (\d+) of (.*?) \(seed", fetch()["error"] or ""):
                words = ["nextrep", "replay", study_id, failed[2], failed[1]]
                advice += (
                    f"\nTo try that replication alone, give the simulator to: {shlex.join(words)}"
                )
            raise SimulatorError(f"{error}\n{advice}") from None
        status = fetch()
    show_status(status, as_json=as_json)
    raise typer.Exit(ExitStatus.of(status))


def _take_up(
    studies: Studies,
    document: Document,
    record: Document,
    mark: str,
    same_simulator: bool,
    reuse: bool,
) -> str:
    """Continue the last run of this file and simulator if it has more to do, or start a new one."""

    def is_ours(status: Document) -> bool:
        if status.get("simulator"):
            return bool(status["simulator"]["name"] == record["name"])
        workers = studies.workers(status["id"])["items"]
        return any((worker["worker"] or "").endswith(mark) for worker in workers)

    choice = take_up(
        studies,
        document,
        record,
        same_simulator=same_simulator,
        is_ours=is_ours,
        returns_finished=False,
        reuse=reuse,
    )
    if choice.earlier:
        changed = "".join(f", with {_in_words(*change)}" for change in choice.changes.items())
        remark(
            f"Continuing study {choice.study_id} from its {choice.earlier['total_reps']:,} "
            f"replications{changed}. To start over, add --fresh."
        )
    elif note := choice.note("--same-simulator", "--reuse"):
        remark(note)
    return choice.study_id


def _in_words(field: str, value: Any) -> str:
    if field in ("add", "retire"):
        designs = f"{len(value):,} design{'s' * (len(value) > 1)}"
        return f"{designs} {'added' if field == 'add' else 'retired'}"
    if isinstance(value, dict | list):
        return f"the file's {field}"
    return f"{field} = {'its default' if value is None else value}"
