"""`nextrep check`: a few replications, to see that a simulator is connected soundly."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from nextrep.cli import simulator_table
from nextrep.cli.display import remark, show_json, show_table
from nextrep.cli.options import JsonOption
from nextrep.cli.simulator import (
    SimulatorOptions,
    checked_designs,
    prints_to_stderr,
    stop_on_signals,
    warn,
    with_simulator_options,
)
from nextrep.findings.figures import duration
from nextrep.running.trial import Trial, try_simulator
from nextrep.specs import StudySpec, parse_spec
from nextrep.workers import Command, Simulator
from nextrep.workers.stopping import SIGNALS

# From some ten seeds, a smaller saving cannot be told from none.
WORTH_PAIRING = 0.4

app = typer.Typer(add_completion=False)


@app.command()
@with_simulator_options
def check(
    study_file: Annotated[
        Path, typer.Argument(metavar="STUDY_FILE", help="The study, in TOML, YAML or JSON.")
    ],
    simulator: SimulatorOptions,
    reps: Annotated[int, typer.Option(min=1, help="The most replications to run.")] = 30,
    as_json: JsonOption = False,
) -> None:
    """Try the simulator on a few replications, as `run` would run it. Nothing is stored.

    Exit status: 0 if every output could be read, 1 if not, 2 bad input.
    """
    file = simulator_table.read(study_file, note=remark)
    simulate, spec = simulator.choose(file), parse_spec(file.document)
    checked_designs(simulate, ((design.name, design.params) for design in spec.examples))
    stop_on_signals()
    with SIGNALS.heeded(), prints_to_stderr():
        trial = try_simulator(simulate, spec, reps)

    warnings = list(_warnings(trial, simulate))
    if as_json:
        facts = {key: value for key, value in trial._asdict().items() if key != "values"}
        show_json(facts | {"designs": list(trial.values), "warnings": warnings})
    else:
        show_table(None, _findings(trial, spec))
        if _should_pair(trial, spec):
            typer.echo(f"\nTo turn them on, put this at the top of {study_file}:\n")
            typer.echo(_pairing_line(study_file))
    for warning in warnings:
        warn(warning)


def _findings(trial: Trial, spec: StudySpec) -> Iterator[tuple[str, str]]:
    name, rows = next(iter(trial.values.items()))
    labels = [f"{output} " for output in spec.output_names or ()] or [""]
    first = ", ".join(f"{label}{x:.6g}" for label, x in zip(labels, rows[0], strict=True))
    yield "Output", f"read in all {trial.reps} replications; the first of {name} gave {first}"
    repeats = {True: "a seed repeats its value", False: "a seed does not repeat its value"}
    yield "Seed", "not tried" if trial.repeatable is None else repeats[trial.repeatable]
    seconds = trial.seconds
    each = f"{seconds:.2g} s" if seconds >= 0.1 else f"{1000 * seconds:.2g} ms"
    start = spec.designs_in_play * spec.initial_reps
    total = f"; the first {start:,} take {duration(start * seconds)}" if start * seconds > 1 else ""
    yield "Time", f"{each if seconds < 60 else duration(seconds)} a replication{total}"
    if trial.pairing_saves is None:
        saving = "too few replications, or too little noise, to tell"
    elif trial.pairing_saves < WORTH_PAIRING:
        saving = "no clear saving on these designs; ones that are more alike may still gain"
    else:
        verb = "save" if spec.common_random_numbers else "would save"
        saving = f"{verb} about {min(trial.pairing_saves, 0.99):.0%} of the replications"
    yield "Common random numbers", saving


def _should_pair(trial: Trial, spec: StudySpec) -> bool:
    may_pair = not (spec.common_random_numbers or spec.prior_results)
    return may_pair and (trial.pairing_saves or 0) >= WORTH_PAIRING


def _pairing_line(study_file: Path) -> str:
    lines = {".toml": "common_random_numbers = true", ".json": '"common_random_numbers": true,'}
    return lines.get(study_file.suffix.lower(), "common_random_numbers: true")


def _warnings(trial: Trial, simulate: Simulator) -> Iterator[str]:
    designs = list(trial.values.values())
    if trial.repeatable is False:
        yield (
            "the same seed gave another value. Draw all random numbers from the seed, or no "
            "replication can be replayed and common random numbers cannot help."
        )
    if len(designs[0]) > 1 and all(len(set(rows)) == 1 for rows in designs):
        yield "every seed gave a design the same value. Does the seed reach the simulator?"
    if len(designs) > 1 and all(rows == designs[0] for rows in designs):
        yield "every design gave the same values. Do the params reach the simulator?"
    if isinstance(simulate, Command):
        for pattern, matches in simulate.reader.matches.items():
            if len(matches) > 1:
                shown = ", ".join(repr(match[-60:]) for match in matches)
                yield f"the pattern '{pattern}' matches several times, and the last counts: {shown}"
