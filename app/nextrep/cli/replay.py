"""`nextrep replay`: one recorded replication, run again."""

import json
import shlex
from typing import Annotated

import typer

from nextrep.cli import simulator_table
from nextrep.cli.display import show_json, show_table
from nextrep.cli.exits import ExitStatus
from nextrep.cli.options import (
    DatabaseOption,
    JsonOption,
    ServerOption,
    StudyArgument,
    connect,
    find_study,
)
from nextrep.cli.simulator import (
    SimulatorOptions,
    StudyFileOption,
    prints_to_stderr,
    stop_on_signals,
    with_simulator_options,
)
from nextrep.client.protocols import Document, Studies, all_results
from nextrep.errors import NotFoundError, invalid
from nextrep.workers import Command, Design
from nextrep.workers.pools import open_pool, run_one
from nextrep.workers.stopping import SIGNALS

app = typer.Typer(add_completion=False)


@app.command()
@with_simulator_options
def replay(
    study: StudyArgument,
    design_name: Annotated[str, typer.Argument(metavar="DESIGN", help="The design's name.")],
    rep: Annotated[
        int, typer.Argument(metavar="REP", min=0, help="The replication's number, as exported.")
    ],
    simulator: SimulatorOptions,
    study_file: StudyFileOption = None,
    server: ServerOption = None,
    database: DatabaseOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run one recorded or failed replication again, with its own seed. The study is not changed.

    Exit status: 0 if the output is the recorded one, or there is none; 1 if it differs or fails.
    """
    study, file = simulator_table.read_if_named(study, study_file)
    simulate = simulator.choose(file)
    with connect(server, database) as studies:
        status = studies.status(find_study(studies, study))
        design, row = _recorded(studies, status, design_name, rep)
    outputs = [each["name"] for each in status["settings"]["outputs"] or () if not each.get("of")]

    stop_on_signals()
    with (
        SIGNALS.heeded(),
        prints_to_stderr(),
        open_pool(simulate, 1, None, outputs or None) as pool,
    ):
        recorded, value = row["value"], run_one(pool, design, row["seed"]).values[0]
    if isinstance(recorded, dict) and len(recorded) == 1 and not isinstance(value, dict):
        # A study takes a bare number for its only output.
        value = dict.fromkeys(recorded, value)

    if isinstance(recorded, dict) and isinstance(value, dict):  # Other keys are left out.
        value = {name: number for name, number in value.items() if name in recorded}

    same = None if recorded is None else value == recorded
    facts = {"design": design.name, "rep": rep, "seed": row["seed"]}
    if isinstance(simulate, Command):
        facts["command"] = shlex.join(simulate.filled(design, [row["seed"]]))
    facts |= {"recorded": recorded, "replayed": value, "same": same}
    if as_json:
        show_json(facts)
    else:
        show_table(
            None, [(k, v if isinstance(v, str) else json.dumps(v)) for k, v in facts.items()]
        )
    raise typer.Exit(ExitStatus.FAILED if same is False else ExitStatus.OK)


def _recorded(studies: Studies, status: Document, name: str, rep: int) -> tuple[Design, Document]:
    designs = {design["name"]: design for design in status["designs"]}
    if name not in designs:
        raise NotFoundError(f"the study has no design {name!r}; see `nextrep status --all`")
    row = next((row for row in all_results(studies, status["id"], name) if row["rep"] == rep), None)
    if row is None and (designs[name].get("failures") or status["error"]):
        row = _unrecorded(status, list(designs).index(name), rep)
    if row is None:
        count = designs[name]["reps"]
        raise NotFoundError(f"{name!r} has no replication {rep}; it has {count}, numbered from 0")
    if row["seed"] is None:
        raise invalid("REP", f"replication {rep} of {name!r} is a prior result, and has no seed")
    return Design(name, designs[name]["params"]), row


def _unrecorded(status: Document, design: int, rep: int) -> Document | None:
    """A replication that has no result, if the study can have handed it out."""
    from nextrep.studies.seeds import Seeds

    settings, known = status["settings"], status["designs"][design]
    if rep >= known["reps"] + known["pending"] + known.get("failures", 1):
        return None
    common = settings["common_random_numbers"] and known.get("phase") != "search"
    seeds = Seeds(
        settings["seed"], settings.get("first_design_count", len(status["designs"])), common=common
    )
    return {"seed": seeds.of(design, rep, 1)[0], "value": None}
