"""Measure the bundled models: reference answers, agreement, savings and pictures."""

import tempfile
import time
from pathlib import Path
from typing import Annotated

import typer

import nextrep
from benchmarks.gallery import references
from benchmarks.gallery.answers import agrees
from benchmarks.gallery.pictures import draw
from benchmarks.gallery.rides import HALF_FULL, PLENTY, recorded, simulated
from benchmarks.gallery.tapes import Tape
from nextrep.bench import Mean
from nextrep.bench.papers.table import with_error
from nextrep.simulators import load
from nextrep.specs import parse_spec

STUDIES = 20
NO_BUDGET = 10**9
PICTURES = Path(__file__).parents[2] / "docs" / "gallery"
TAPES = Path(tempfile.gettempdir()) / "nextrep-tapes"

Models = Annotated[list[str] | None, typer.Argument(help="By default all.")]
Tapes = Annotated[Path, typer.Option(help="The folder in which the long runs are kept.")]
Studies = Annotated[int, typer.Option(min=1, help="Studies a model, on the seeds from 1 up.")]
Reps = Annotated[
    int | None, typer.Option(min=2, help="The length of the long run, in place of the reference's.")
]

app = typer.Typer(help=__doc__, add_completion=False)


@app.command()
def reference(model: str, reps: Annotated[int, typer.Option(min=2)], tapes: Tapes = TAPES) -> None:
    """Run every design --reps times on shared seeds, and store the answer."""
    print(references.write(Tape.record(model, reps, tapes)))


@app.command()
def agreement(models: Models = None, studies: Studies = STUDIES) -> None:
    """Run each study on its simulator, and check it against the reference."""
    print("| model | agrees | ended by | ended at the first test | ms a replication, all told |")
    for name in models or references.MODELS:
        model, means = load(name), references.means(name)
        spec = parse_spec(model.study())
        right = at_once = reps = 0
        reasons, start = [], time.process_time()
        for seed in range(1, studies + 1):
            result = nextrep.select(model.simulate, **model.study(), seed=seed)
            groups = [[spec.design_index[design] for design in g] for g in result.selection]
            right += agrees(spec, means, groups)
            at_once += result.total_reps == spec.designs_in_play * spec.initial_reps
            reps += result.total_reps
            reasons.append(result.stop_reason)
        ended = ", ".join(f"{reason} {reasons.count(reason)}" for reason in sorted(set(reasons)))
        pace = 1000 * (time.process_time() - start) / reps
        print(f"| `{name}` | {right} | {ended} | {at_once} | {pace:.2f} |", flush=True)


@app.command()
def savings(
    models: Models = None, studies: Studies = STUDIES, reps: Reps = None, tapes: Tapes = TAPES
) -> None:
    """Replay each long run to the study's confidence, by its own rule and by `equal`."""
    print("| model | cost | cost with `equal` | saving | agrees | agrees with `equal` |")
    for name in models or references.MODELS:
        tape = _long_run(name, tapes, reps)
        own, own_right = _replay(tape, studies)
        equal, equal_right = _replay(tape, studies, rule="equal")
        costs = " | ".join(with_error(cost, ",.0f") for cost in (own, equal))
        saving = equal.value / own.value
        print(f"| `{name}` | {costs} | {saving:.1f}× | {own_right} | {equal_right} |", flush=True)


@app.command()
def pictures(models: Models = None, tapes: Tapes = TAPES) -> None:
    """Draw the first of each model's replayed studies."""
    PICTURES.mkdir(exist_ok=True)
    for name in models or references.MODELS:
        tape = _long_run(name, tapes)
        draw(name, tape.replay(seed=1), tape.means, PICTURES / f"{name}.png")


@app.command()
def rides(days: Annotated[int, typer.Option(min=2)] = 5000) -> None:
    """Compare the mean rides of bike-rebalancing, hour by hour, with the city's record."""
    record = recorded().sum(axis=0)
    plenty, half_full = simulated(PLENTY, days), simulated(HALF_FULL, days)
    print("| hour | recorded | with bikes to spare | its standard error | half full, no van |")
    for label, hours in [*((hour, [hour]) for hour in range(24)), ("day", range(24))]:
        ample, scarce = plenty[:, hours].sum(axis=1), half_full[:, hours].sum(axis=1)
        figures = record[hours].sum(), ample.mean(), ample.std(ddof=1) / days**0.5, scarce.mean()
        print(f"| {label} | {' | '.join(f'{figure:.2f}' for figure in figures)} |")
    print(f"With bikes to spare, days have a standard deviation of {plenty.sum(axis=1).std():.0f}.")


def _long_run(model: str, folder: Path, reps: int | None = None) -> Tape:
    return Tape.record(model, reps or references.read(model)["reps"], folder)


def _replay(tape: Tape, studies: int, **changes: str) -> tuple[Mean, int]:
    """The studies' mean cost, and how many of them agree with the tape's own means."""
    costs, right = [], 0
    for seed in range(1, studies + 1):
        study = tape.replay(seed=seed, max_reps=NO_BUDGET, **changes)
        costs.append(study.total_cost)
        right += agrees(tape.spec, tape.means, study.verdict.groups)
    return Mean.of(costs), right


if __name__ == "__main__":
    app()
