"""Measure the search of a space. Every answer of nextrep's comes from `nextrep.select`."""

import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Annotated

import typer

from benchmarks.search.contest import Contest
from benchmarks.search.problems import HARTMANN, KNOWN, LINE
from benchmarks.search.traps import TRAPS

BUDGET = 2000
KEPT = Path(tempfile.gettempdir()) / "nextrep-search-peers.json"

Runs = Annotated[int, typer.Option(min=1, help="Runs of nextrep, on the seeds from 1 up.")]
PeerRuns = Annotated[int, typer.Option(min=0, help="Runs of each peer. 0 needs no Optuna.")]
Budget = Annotated[int, typer.Option(min=40, help="The most replications in a run.")]
Kept = Annotated[Path, typer.Option(help="The file in which the peers' outcomes are kept.")]

app = typer.Typer(help=__doc__, add_completion=False)


@app.command()
def gaps(
    runs: Runs = 20, peer_runs: PeerRuns = 20, budget: Budget = BUDGET, kept: Kept = KEPT
) -> None:
    """The median true gap after 2,000 replications, on three problems with known optima."""
    contest = Contest(budget, runs, peer_runs, kept)
    medians = [contest.hold(name, problem, {}) for name, problem in KNOWN.items()]
    if not peer_runs:
        return
    ratios = [own / min(others) for own, *others in medians]
    shown = ", ".join(f"{ratio:.3f}" for ratio in ratios)
    overall = geometric_mean(ratios) if min(ratios) > 0 else 0
    print(f"Against the best peer: {shown}; geometric mean {overall:.3f}")


@app.command()
def simopt(
    runs: Runs = 20, peer_runs: PeerRuns = 20, budget: Budget = BUDGET, kept: Kept = KEPT
) -> None:
    """The median objective after 2,000 replications, on five problems of simoptlib."""
    from benchmarks.search import testbed

    contest = Contest(budget, runs, peer_runs, kept)
    for name in testbed.RANGES:
        astro_df = partial(testbed.astro_df, name, budget)
        contest.hold(name, testbed.problem(name), {"ASTRO-DF": astro_df})


@app.command()
def race(runs: Runs = 20, budget: Budget = 1_000_000) -> None:
    """Search the line of 128, then race to within 0.1 at 0.95, on common random numbers."""
    fields = {"tolerance": 0.1, "confidence": 0.95, "common_random_numbers": True}
    results = [LINE.select(seed, max_reps=budget, **fields) for seed in range(1, runs + 1)]
    right = sum(LINE.loss(result.best) <= 0.1 for result in results)
    confident = sum(result.stop_reason == "confidence" for result in results)
    reps = [result.total_reps for result in results]
    print(f"Within 0.1 of the optimum in {right} of {runs} runs; {confident} ended with confidence")
    print(f"Replications: mean {fmean(reps):,.0f}, from {min(reps):,} to {max(reps):,}")


@app.command()
def traps(runs: Runs = 20, budget: Budget = BUDGET) -> None:
    """How often 2,000 replications end in the right region of three misleading spaces."""
    for name, problem in TRAPS.items():
        wrong = sum(problem.loss(problem.answer(s, budget)) for s in range(1, runs + 1))
        print(f"{name}: right in {runs - wrong:.0f} of {runs} runs", flush=True)


@app.command()
def pace(budget: Budget = BUDGET) -> None:
    """The CPU time of a whole study of six params, whose simulator takes next to none."""
    for reps in (budget, 4 * budget, 16 * budget):
        start = time.process_time()
        HARTMANN.answer(1, reps)
        print(f"{reps:,} replications: {time.process_time() - start:.1f} s", flush=True)


if __name__ == "__main__":
    app()
