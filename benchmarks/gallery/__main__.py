"""Measure the bundled models: reference answers, agreement, savings and pictures."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Annotated

import typer

import nextrep
from benchmarks.gallery import references
from benchmarks.gallery.answers import agrees
from benchmarks.gallery.pictures import draw
from benchmarks.gallery.rides import HALF_FULL, PLENTY, recorded, simulated
from benchmarks.gallery.tapes import Tape
from nextrep.simulators import NAMES, load
from nextrep.specs import parse_spec
from nextrep.studies import Study

STUDY_SEEDS = range(1, 21)
NO_BUDGET = 10**9
PICTURES = Path(__file__).parents[2] / "docs" / "gallery"
TAPES = Path(tempfile.gettempdir()) / "nextrep-tapes"

Models = Annotated[list[str] | None, typer.Argument(help="By default all.")]
Tapes = Annotated[Path, typer.Option(help="The folder in which the long runs are kept.")]

app = typer.Typer(help=__doc__, add_completion=False)


@app.command()
def reference(model: str, reps: Annotated[int, typer.Option(min=2)], tapes: Tapes = TAPES) -> None:
    """Run every design --reps times on shared seeds, and store the answer."""
    print(references.write(Tape.record(model, reps, tapes)))


@app.command()
def agreement(models: Models = None) -> None:
    """Run each study on its simulator, on 20 seeds, and check it against the reference."""
    print("| model | agrees | ended by | ended at the first test | ms a replication, all told |")
    for name in models or NAMES:
        model, means = load(name), references.means(name)
        spec = parse_spec(model.study())
        right = at_once = reps = 0
        reasons, start = [], time.process_time()
        for seed in STUDY_SEEDS:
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
def savings(models: Models = None, tapes: Tapes = TAPES) -> None:
    """Replay each long run to the study's confidence, by its own rule and by `equal`."""
    print("| model | cost | cost with `equal` | saving | agrees | agrees with `equal` |")
    for name in models or NAMES:
        tape = _reference_tape(name, tapes)
        own_cost, own_right = _score(tape, _replays(tape))
        equal_cost, equal_right = _score(tape, _replays(tape, rule="equal"))
        costs = f"{own_cost:,.0f} | {equal_cost:,.0f} | {equal_cost / own_cost:.1f}×"
        print(f"| `{name}` | {costs} | {own_right} | {equal_right} |", flush=True)


@app.command()
def pictures(models: Models = None, tapes: Tapes = TAPES) -> None:
    """Draw the first of each model's replayed studies."""
    PICTURES.mkdir(exist_ok=True)
    for name in models or NAMES:
        tape = _reference_tape(name, tapes)
        draw(name, tape.replay(seed=STUDY_SEEDS[0]), tape.means, PICTURES / f"{name}.png")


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


def _reference_tape(model: str, folder: Path) -> Tape:
    return Tape.record(model, references.read(model)["reps"], folder)


def _replays(tape: Tape, **changes: str) -> Iterator[Study]:
    return (tape.replay(seed=seed, max_reps=NO_BUDGET, **changes) for seed in STUDY_SEEDS)


def _score(tape: Tape, studies: Iterator[Study]) -> tuple[float, int]:
    """The studies' mean cost, and how many of them agree with the tape's own means."""
    scores = [(s.total_cost, agrees(tape.spec, tape.means, s.verdict.groups)) for s in studies]
    return fmean(cost for cost, _ in scores), sum(right for _, right in scores)


if __name__ == "__main__":
    app()
